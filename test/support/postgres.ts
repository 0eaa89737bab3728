import pg from 'pg';
import { expect, onTestFinished } from 'vitest';
import { uniqueName } from './unique-name.ts';
import { workspace } from './workspace.ts';

const SERVER = process.env.POSTGRES_URL;

/** A connection that ends with the test. It answers with the rows of the last statement. */
export async function session(url) {
  // Without a URL, the driver would try whichever server has the usual port.
  if (!url) throw new Error('POSTGRES_URL is not set. test/servers/with starts the server.');
  const client = new pg.Client(url).on('error', () => {});
  await client.connect();
  onTestFinished(() => client.end());
  return async (text) => [await client.query({ text, rowMode: 'array' })].flat().at(-1).rows;
}

/** A database of the test's own, and jobs that read and write its table `t`. */
export async function database(statements = '', settings = '') {
  const name = `db_${uniqueName()}`;
  const admin = await session(SERVER);
  await admin(`CREATE DATABASE ${name} ${settings}`);
  onTestFinished(async () => {
    await admin(`DROP DATABASE ${name} WITH (FORCE)`);
    for (const role of roles) await admin(`DROP ROLE ${role}`);
  });
  const roles = [];
  const url = SERVER.replace(/\w+$/, name);
  const ask = await session(url);
  await ask(`SET TimeZone = UTC; ${statements}`);
  const job = workspace();
  const reading = (sql, source = {}, more = {}) => {
    const t = { url, ...(!source.query && { table: 't' }), ...source };
    job.write({ 'job.yaml': { ...more, sources: { t }, transforms: { seen: { sql } } } });
  };
  return {
    name,
    url,
    job,
    ask,
    tables: async () =>
      (await ask("SELECT tablename FROM pg_tables WHERE schemaname !~ '^(pg_|information)' ORDER BY 1")).flat(),
    /** The URL of a new user. `grants` calls it `etl`. */
    async user(grants) {
      const role = `${name}_${roles.length}`;
      roles.push(role);
      await ask(`CREATE ROLE ${role} LOGIN PASSWORD 'own-secret'; ${grants.replaceAll('etl', role)}`);
      return url.replace(/\/\/.*@/, `//${role}:own-secret@`);
    },
    read(...entry) {
      reading(...entry);
      return job.show('seen');
    },
    tryToRead(...entry) {
      reading(...entry);
      return job.cli(['show', 'job.yaml', 'seen']);
    },
    write(sql, sink = {}, more = {}) {
      const out = { from: 'rows', url, table: 't', ...sink };
      job.write({ 'write.yaml': { ...more, transforms: { rows: { sql } }, sinks: { out } } });
      return job.cli(['run', 'write.yaml']);
    },
  };
}

export const failure = (message) => ({
  exit: expect.toSatisfy((exit) => exit > 0),
  stderr: expect.stringMatching(message),
});

/** Fails with the job's own words. */
export function succeeded({ exit, stderr }) {
  expect(exit, stderr).toBe(0);
  return stderr;
}
