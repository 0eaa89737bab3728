// In the SQL that we send, a vector is the struct that Spark stores for it. Only MLlib and Parquet get Spark's own type.
import { sparkSchemaJson } from '../duckdb/parquet-schema.ts';
import { isVector, VECTOR } from '../linear-types.ts';
import type { DataType } from '../types.ts';
import { binding, changeInSpark } from './leaves.ts';
import { quoteText } from './syntax.ts';

export function vectorToArray(sql: string): string {
  const entry = 'coalesce(get(vector.values, int(array_position(vector.indices, at)) - 1), 0D)';
  const filledIn = `transform(array_repeat(0, vector.size), (nothing, at) -> ${entry})`;
  return binding(sql, 'vector', `if(vector.type = 1, vector.values, ${filledIn})`);
}

export function arrayToVector(sql: string): string {
  const values = "transform(list, value -> coalesce(value, raise_error('A vector cannot hold NULL.')))";
  const vector = `named_struct('type', 1Y, 'size', int(NULL), 'indices', CAST(NULL AS array<int>), 'values', ${values})`;
  return binding(sql, 'list', `if(list IS NULL, NULL, ${vector})`);
}

/** No cast leads to a user-defined type, but the JSON reader can make one, and no double changes on the way. */
export const asMllibVector = (sql: string): string =>
  `from_json(to_json(named_struct('v', ${sql})), ${quoteText(sparkSchemaJson([{ name: 'v', type: VECTOR }]))}).v`;

/** The value with each vector in it changed. */
export const withVectors = (sql: string, type: DataType, change: (vector: string) => string): string =>
  changeInSpark(sql, type, { appliesTo: isVector, change: (vector) => change(vector) });
