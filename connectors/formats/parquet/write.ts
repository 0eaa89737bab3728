import {
  asMllibVector,
  identifier,
  parquetValue,
  quote,
  SPARK_SCHEMA_KEY,
  sparkSchemaJson,
  withVectors,
} from '../../../core/kit.ts';
import type { SparkWriter } from '../../files/cluster/write/writer.ts';
import { copyWriter } from '../copy-writer.ts';
import { storable } from '../typed/spark-write.ts';

export const localWriter = copyWriter((columns) => ({
  values: columns.map(({ sql, type, name }) => `${parquetValue(sql, type)} AS ${identifier(name)}`),
  options: ['FORMAT parquet', `KV_METADATA {${quote(SPARK_SCHEMA_KEY)}: ${quote(sparkSchemaJson(columns))}}`],
  // Each thread holds a row group whole, whatever the width of its rows. The least is what arrives at once.
  frugal: ['ROW_GROUP_SIZE 8192', 'ROW_GROUP_SIZE 1'],
}));

export const sparkWriter: SparkWriter = (columns) => ({
  columns: columns.map(({ name, sql, type }) => ({ name, sql: withVectors(storable(sql, type), type, asMllibVector) })),
});
