import { readdirSync, readFileSync } from 'node:fs';
import { afterAll, describe, expect, test } from 'vitest';
import { unordered } from '../support/workspace.ts';
import { alike, answerOf, sessionIn, statementsIn } from './answers.ts';

const sessions = new Map();
afterAll(() => Promise.all([...sessions.values()].map((session) => session.close())));

const files = readdirSync(import.meta.dirname).filter((name) => name.endsWith('.sql'));

describe.each(files)('%s', (file) => {
  const ansi = !file.includes('non-ansi');
  const statements = statementsIn(readFileSync(new URL(file, import.meta.url), 'utf8'));

  test.each(statements)('line $line', async ({ sql, timeZone, spark }) => {
    const key = `${timeZone} ${ansi}`;
    if (!sessions.has(key)) sessions.set(key, await sessionIn(timeZone, { ansi }));
    const ours = await answerOf(sessions.get(key), sql);
    if (spark.error) {
      expect(ours, sql).toMatchObject(spark.error === 'WITHOUT_CLASS' ? { message: expect.any(String) } : spark);
      return;
    }
    expect(ours.message, sql).toBeUndefined();
    // Order is promised only by a last ORDER BY that no parenthesis encloses.
    const arranged = /ORDER BY(?:[^()]|\([^()]*\))*$/i.test(sql) ? (rows) => rows : unordered;
    const wanted = arranged(spark.rows);
    const rows = arranged(ours.rows).map((row, r) =>
      row.map((value, c) => (alike(value, wanted[r]?.[c], spark.types[c]) ? wanted[r][c] : value)),
    );
    expect({ types: ours.types, rows }, sql).toEqual({ types: spark.types, rows: wanted });
    if (file.startsWith('query')) expect(ours.names, sql).toEqual(spark.names);
  });
});
