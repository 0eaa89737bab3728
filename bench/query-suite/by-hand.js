import { mkdirSync, readFileSync } from 'node:fs';
import { DuckDBInstance } from '@duckdb/node-api';

const [input, output] = process.argv.slice(2);
const { sources, transforms } = JSON.parse(readFileSync(input, 'utf8'));
const quote = (text) => `'${text.replaceAll("'", "''")}'`;

mkdirSync(output);
const connection = await (await DuckDBInstance.create()).connect();
// Spark's order of NULLs, so that a LIMIT keeps the same rows.
await connection.run("SET default_null_order = 'nulls_first_on_asc_last_on_desc'");
for (const [name, { path }] of Object.entries(sources))
  await connection.run(`CREATE VIEW ${name} AS FROM ${quote(path)}`);
for (const [name, { sql }] of Object.entries(transforms))
  await connection.run(`COPY (${sql.replaceAll('`', '"')}) TO ${quote(`${output}/${name}.parquet`)}`);
