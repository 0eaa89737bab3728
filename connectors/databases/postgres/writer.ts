import type { WrittenPartition } from '../../../core/kit.ts';
import { Clock } from '../../clock.ts';
import type { TableColumn } from '../base/dialect.ts';
import { TAG, writeTagged } from '../base/writer.ts';
import { binaryEncoder, binaryLoad } from './binary-encoder.ts';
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

/** The setting from which the staging table's `TAG` takes its default, so that lines of text can be sent again as they are. */
export const TAG_SETTING = 'tsspark.tag';

export function writePartition(
  { endpoint, table, columns }: StagedWrite,
  { blocks, types }: WrittenPartition,
): Promise<number[]> {
  const list = quotedList(columns.map(({ name }) => name));
  const asText = rowEncoder(columns, types, endpoint);
  let asBinary = binaryEncoder(columns, types, new Clock(endpoint.timeZone).isUtc);
  return writeTagged<PostgresConnection>(
    {
      location: endpoint.location,
      patience: endpoint.patience,
      connect: () => PostgresConnection.openBesideTable(endpoint),
      encode(block) {
        const rows = asBinary?.(block);
        // Each change of format ends a load, so there is no way back.
        if (!rows) asBinary = undefined;
        return rows ?? asText(block);
      },
      load: (connection, { pieces, isBinary }, tag) =>
        isBinary
          ? connection.copyIn(
              `COPY ${quoted(table)} (${list}, ${TAG}) FROM STDIN (FORMAT binary)`,
              binaryLoad(pieces, tag),
            )
          : connection.copyIn(
              `SET LOCAL ${TAG_SETTING} = '${tag}'; SET LOCAL lc_monetary = 'C'; COPY ${quoted(table)} (${list}) FROM STDIN`,
              pieces,
            ),
    },
    blocks,
  );
}
