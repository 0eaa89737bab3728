import { createConnection } from 'mysql2/promise';
import { onTestFinished } from 'vitest';
import { uniqueName } from './unique-name.ts';
import { workspace } from './workspace.ts';

/** A database of the test's own, and jobs that read and write its table `t`. */
export async function database(statements = '', server = process.env.MYSQL_URL) {
  const name = uniqueName();
  const settings = { multipleStatements: true, rowsAsArray: true, dateStrings: true, supportBigNumbers: true };
  const connection = await createConnection({ uri: server, ...settings });
  onTestFinished(() => connection.query(`DROP DATABASE ${name}`).finally(() => connection.end()));
  await connection.query(`CREATE DATABASE ${name} CHARSET utf8mb4; USE ${name}; SET sql_mode = '', time_zone = '+00:00';
    ${statements}`);
  const url = server.replace(/\w+$/, name);
  const job = workspace();
  const ask = async (sql) => (await connection.query(sql))[0];
  return {
    url,
    job,
    ask,
    tables: async () => (await ask('SHOW TABLES')).flat(),
    read(sql, source = {}, more = {}) {
      const t = { url, ...(!source.query && { table: 't' }), ...source };
      job.write({ 'job.yaml': { ...more, sources: { t }, transforms: { seen: { sql } } } });
      return job.show('seen');
    },
    write(sql, sink = {}, more = {}) {
      const out = { from: 'rows', url, table: 't', ...sink };
      job.write({ 'write.yaml': { ...more, transforms: { rows: { sql } }, sinks: { out } } });
      return job.cli(['run', 'write.yaml']);
    },
  };
}
