import type { DataType } from '../../../core/kit.ts';
import { readResuming } from '../base/reader.ts';
import { MysqlConnection } from './connection.ts';
import type { Endpoint } from './endpoint.ts';
import { resultColumn } from './result-columns.ts';
import { rowDecoder } from './row-decoder.ts';

/** Plain JSON. */
export interface StatementSplit {
  readonly endpoint: Endpoint;
  readonly sql: string;
}

export const readStatement = (split: StatementSplit, types: readonly DataType[]): AsyncGenerator<Uint8Array> =>
  readResuming(split.endpoint, () => blocksOf(split, types));

async function* blocksOf({ endpoint, sql }: StatementSplit, types: readonly DataType[]): AsyncGenerator<Uint8Array> {
  const connection = await MysqlConnection.open(endpoint);
  try {
    yield* connection.stream(sql, (fields) => rowDecoder(fields.map(resultColumn), types, endpoint));
  } finally {
    connection.close();
  }
}
