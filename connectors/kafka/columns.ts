import type { Datum } from '../../core/kit.ts';
import { arrayOf, BIGINT, BINARY, type Field, INT, STRING, structOf, TIMESTAMP } from '../../core/kit.ts';
import type { Range } from './reader.ts';
import type { StoredRecord } from './record-batch.ts';

export const HEADERS = arrayOf(
  structOf([
    { name: 'key', type: STRING },
    { name: 'value', type: BINARY },
  ]),
);

/** Spark's, in its order. The last is there only on request. */
export const COLUMNS: readonly (Field & { of(record: StoredRecord, range: Range): Datum })[] = [
  { name: 'key', type: BINARY, of: ({ key }) => key },
  { name: 'value', type: BINARY, of: ({ value }) => value },
  { name: 'topic', type: STRING, of: (_, { topic }) => topic },
  { name: 'partition', type: INT, of: (_, { partition }) => partition },
  { name: 'offset', type: BIGINT, of: ({ offset }) => BigInt(offset) },
  { name: 'timestamp', type: TIMESTAMP, of: ({ time }) => BigInt(time) * 1000n },
  { name: 'timestampType', type: INT, of: ({ timeType }) => timeType },
  { name: 'headers', type: HEADERS, of: ({ headers }) => (headers.length > 0 ? headers : null) },
];
