import { createConnection } from 'mysql2/promise';
import { onTestFinished } from 'vitest';
import { uniqueName } from './unique-name.ts';
import { workspace } from './workspace.ts';

/** SQL for a table whose column `seq` counts from 1. */
export function counting(last) {
  const digit = (place) =>
    `(${Array.from({ length: 10 }, (_, value) => `SELECT ${value * 10 ** place} n`).join(' UNION ')}) d${place}`;
  const places = [...String(last)].map((_, place) => place);
  return `(SELECT * FROM (SELECT ${places.map((place) => `d${place}.n`).join(' + ')} seq FROM ${places.map(digit)}) every WHERE seq BETWEEN 1 AND ${last}) counted`;
}

/** A database of the test's own, and jobs that read and write its table `t`. */
export async function database(statements = '', server = process.env.MYSQL_URL) {
  // Without a URL, the driver would try whichever server has the usual port.
  if (!server) throw new Error('MYSQL_URL is not set. test/servers/with starts the server.');
  // MariaDB opens a database whose name starts with "test" to every user.
  const name = `db_${uniqueName()}`;
  const settings = { multipleStatements: true, rowsAsArray: true, dateStrings: true, supportBigNumbers: true };
  const connection = await createConnection({ uri: server, ...settings });
  onTestFinished(() => connection.query(`DROP DATABASE ${name}`).finally(() => connection.end()));
  await connection.query(`CREATE DATABASE ${name} CHARSET utf8mb4; USE ${name}; SET sql_mode = '', time_zone = '+00:00';
    ${statements}`);
  const url = server.replace(/\w+$/, name);
  const job = workspace();
  const ask = async (sql) => (await connection.query(sql))[0];
  return {
    name,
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
