import { describe, test } from 'vitest';
import { CONTRACT_SCHEMA, contractCases } from '../../cli/contract/index.ts';

const { MYSQL_URL, POSTGRES_URL, HDFS_URL, HTTPFS_URL, HBASE_URL, S3_URL } = process.env;
const files = (root, format) => (name) => ({ path: `${root}/${name}`, format });
const cells = (values) => (table) => ({
  url: HBASE_URL,
  table,
  values,
  columns: {
    id: ':key bigint',
    name: 'a:name',
    price: 'a:price decimal(20,4)',
    ratio: 'b:ratio double',
    at: 'b:at timestamp',
  },
});

const SUBJECTS = [
  ...['parquet', 'avro'].map((format) => ({ kind: `local ${format}`, entry: files('out', format) })),
  ...['parquet', 'avro'].map((format) => ({ kind: `HDFS ${format}`, entry: files(`${HDFS_URL}/contract`, format) })),
  ...['csv', 'json'].map((format) => ({
    kind: `HDFS ${format}`,
    entry: files(`${HDFS_URL}/contract`, format),
    source: { schema: CONTRACT_SCHEMA },
  })),
  { kind: 'S3', entry: files(`${S3_URL}/contract`, 'parquet') },
  { kind: 'HttpFS', entry: files(`${HTTPFS_URL}/contract`, 'parquet') },
  { kind: 'MySQL', entry: (table) => ({ url: MYSQL_URL, table }) },
  { kind: 'PostgreSQL', entry: (table) => ({ url: POSTGRES_URL, table }) },
  ...['text', 'binary'].map((values) => ({ kind: `HBase ${values}`, entry: cells(values), adding: 'upsert' })),
];

describe.each(SUBJECTS)('$kind', (subject) => {
  const env = { ...process.env, HADOOP_USER_NAME: 'hdfs' };
  for (const { name, run } of contractCases({ ...subject, env })) test(name, run);
});
