import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Clock } from '../../../connectors/clock.ts';
import { NUMBERS, rangeConditions } from '../../../connectors/databases/base/ranges.ts';
import { instantFromLocal, localFromInstant } from '../../../core/sql/datetime/zone.ts';
import { workspace } from '../../support/workspace.ts';

const url = 'mysql://etl@127.0.0.1:1/shop';

test('with a schema, explain shows the statement and needs no server', async () => {
  const users = { url, password: 'hunter22', query: 'SELECT *\n  FROM users;', schema: 'id int, name string, age int' };
  const job = workspace({
    'job.yaml': {
      sources: { users },
      transforms: { some: { sql: "SELECT name FROM users WHERE id IN (1, 2) AND name = 'Ann'" } },
      sinks: { out: { from: 'some', url, table: 'copy', mode: 'upsert', key: ['name'] } },
    },
  });
  const { stdout } = await job.ok(['explain', 'job.yaml']);
  expect(stdout).toContain(
    "SELECT `id`, `name` FROM (SELECT * FROM users) AS q WHERE `id` IN (1, 2) AND `name` = 'Ann'",
  );
  expect(stdout).not.toContain('hunter22');
});

test.each([
  [{ url: `jdbc:${url}?useSLL=true` }, /"useSLL" is not supported[\s\S]*useSSL/],
  [{ url: `jdbc:${url}?characterEncoding=latin1` }, /does not support the value "latin1"/],
  [{ url: `jdbc:${url}?sslMode=REQUIRED`, tls: 'disabled' }, /the URL asks for required/],
  [{ url: 'mysql://etl@127.0.0.1:1' }, /No database/],
  [{ query: 'SELECT 1' }, /either "table" or "query"/],
  [{ table: '(SELECT 1) x' }, /not a table name/],
  [{ lowerBound: 0 }, /need a "partitionColumn"/],
])('validate refuses %o', async (options, message) => {
  const job = workspace({
    'job.yaml': { sources: { t: { url, table: 't', ...options } }, sinks: { out: { from: 't', format: 'console' } } },
  });
  expect(await job.cli(['validate', 'job.yaml'])).toMatchObject({ exit: 2, stderr: expect.stringMatching(message) });
});

test('every value lies in exactly one range', () => {
  const whole = fc.bigInt(-50n, 50n);
  fc.assert(
    fc.property(whole, whole, fc.integer({ min: 1, max: 20 }), whole, (lower, upper, count, value) => {
      const conditions = rangeConditions('k', NUMBERS, [lower, upper], count);
      const holds = (condition) =>
        [...condition.matchAll(/(<|>=) (-?\d+)/g)].every(([, sign, cut]) => value < BigInt(cut) === (sign === '<'));
      expect(conditions.filter(holds)).toHaveLength(Math.min(conditions.length, 1));
      expect(conditions.length).toBeLessThanOrEqual(count);
    }),
  );
});

test('remembering offsets changes no time', () => {
  const zone = 'Europe/Berlin';
  const clock = new Clock(zone);
  const changes = fc.constantFrom(Date.UTC(2026, 2, 29), Date.UTC(2026, 9, 25));
  fc.assert(
    fc.property(changes, fc.integer({ min: -200, max: 200 }), (day, halfHours) => {
      const micros = BigInt(day + halfHours * 1_800_000) * 1000n;
      expect(clock.instant(micros)).toBe(instantFromLocal(micros, zone));
      expect(clock.local(micros)).toBe(localFromInstant(micros, zone));
    }),
  );
});

test('mysql2 is pinned, and still has the hook by which we parse its rows', () => {
  const require = createRequire(import.meta.url);
  const Execute = require(join(dirname(require.resolve('mysql2')), 'lib/commands/execute.js'));
  expect(Execute.prototype.buildParserFromFields).toBeTypeOf('function');
  expect(require('../../../package.json').devDependencies.mysql2).toBe(require('mysql2/package.json').version);
});
