import type { WrittenPartition } from '../../../core/kit.ts';
import type { TableColumn } from '../base/dialect.ts';
import { writeTagged } from '../base/writer.ts';
import { PostgresConnection } from './connection.ts';
import type { Endpoint } from './endpoint.ts';
import { rowEncoder } from './row-encoder.ts';
import { quoted, quotedList } from './sql-text.ts';

/** Plain JSON. */
export interface StagedWrite {
  readonly endpoint: Endpoint;
  readonly table: string;
  /** In the order of the rows' columns. */
  readonly columns: readonly TableColumn[];
}

/** The setting from which the staging table's `TAG` takes its default, so that a load can be sent again as it is. */
export const TAG_SETTING = 'tsspark.tag';

export function writePartition(
  { endpoint, table, columns }: StagedWrite,
  { blocks, types }: WrittenPartition,
): Promise<number[]> {
  const copy = `COPY ${quoted(table)} (${quotedList(columns.map(({ name }) => name))}) FROM STDIN`;
  return writeTagged<PostgresConnection>(
    {
      location: endpoint.location,
      patience: endpoint.patience,
      connect: () => PostgresConnection.openBesideTable(endpoint),
      encode: rowEncoder(columns, types, endpoint),
      load: (connection, lines, tag) =>
        connection.copyIn(`SET LOCAL ${TAG_SETTING} = '${tag}'; SET LOCAL lc_monetary = 'C'; ${copy}`, lines),
    },
    blocks,
  );
}
