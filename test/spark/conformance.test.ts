import { readdirSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { parseAddress } from '../../core/engines/spark/connect/address.ts';
import { ConnectSession, sql } from '../../core/engines/spark/connect/session.ts';
import { printRelation } from '../../core/engines/spark/print/index.ts';
import { placedText } from '../../core/placed-text.ts';
import { Analyser, relationOf } from '../../core/sql/analyser/index.ts';
import { outputOf } from '../../core/sql/relation.ts';
import { columnNames } from '../../core/sql/spark/syntax.ts';
import { typeName } from '../../core/sql/types.ts';
import { alike, answerOf, sessionIn, statementsIn } from '../conformance/answers.ts';
import { unordered } from '../support/workspace.ts';

const { SPARK_URL } = process.env;
const folder = new URL('../conformance/', import.meta.url);
const recorded = readdirSync(folder)
  // The tests' server lacks Spark's package for Avro.
  .filter((file) => file.endsWith('.sql') && !file.includes('avro'))
  .flatMap((file) => statementsIn(readFileSync(new URL(file, folder), 'utf8')).map((each) => ({ ...each, file })));

const statementsWith = (ansi) => recorded.filter(({ file }) => file.includes('non-ansi') !== ansi);

/** Most of a small query's time is spent waiting for Spark's scheduler. */
async function fourAtATime(items, check) {
  const queue = items.values();
  await Promise.all(
    Array.from({ length: 4 }, async () => {
      for (const item of queue) await check(item);
    }),
  );
}

function printed(relation) {
  const names = columnNames(outputOf(relation).length);
  return printRelation(relation, { names, read: (scan) => printed(scan.table.relation) });
}

test.each([true, false])('Spark types every printed statement as it types the original, ANSI %s', async (ansi) => {
  const session = await ConnectSession.open({
    address: parseAddress(SPARK_URL),
    user: 'test',
    signal: new AbortController().signal,
    whereabouts: { placeOf() {}, stageOf() {} },
    onProgress: () => {},
  });
  onTestFinished(() => session.close());
  await session.configure({ 'spark.sql.ansi.enabled': String(ansi) });
  const answered = statementsWith(ansi).filter(({ spark }) => !spark.error);
  await fourAtATime(answered, async ({ sql: text, timeZone, spark }) => {
    const analyser = new Analyser({
      timeZone,
      nonAnsi: !ansi,
      now: 0n,
      table: () => undefined,
      parameter: () => undefined,
    });
    const query = printed(relationOf(analyser.query(placedText(text, 'query'))));
    const types = await session.schemaOf(sql(query)).then((schema) => schema.map(({ type }) => typeName(type)), String);
    expect.soft(types, `${text}\n${query}`).toEqual(spark.types);
  });
});

test.each([true, false])('a share gives the recorded answers through the Spark engine, ANSI %s', async (ansi) => {
  const statements = statementsWith(ansi);
  const zones = [...new Set(statements.map(({ timeZone }) => timeZone))];
  const sessions = await Promise.all(zones.map((zone) => sessionIn(zone, { ansi, master: SPARK_URL })));
  onTestFinished(() => Promise.all(sessions.map((session) => session.close())));
  const share = (most, fits) => {
    const pool = statements.filter(fits);
    const count = Math.min(most, pool.length);
    return fc.sample(fc.subarray(pool, { minLength: count, maxLength: count }), 1)[0];
  };
  const isQuery = ({ file }) => file.startsWith('query');
  const chosen = [...share(20, isQuery), ...share(20, (each) => !isQuery(each))];

  await fourAtATime(chosen, async ({ sql: text, timeZone, spark }) => {
    const ours = await answerOf(sessions[zones.indexOf(timeZone)], text);
    if (spark.error) {
      expect.soft(ours, text).toMatchObject(spark.error === 'WITHOUT_CLASS' ? { message: expect.any(String) } : spark);
      return;
    }
    const arranged = /ORDER BY(?:[^()]|\([^()]*\))*$/i.test(text) ? (rows) => rows : unordered;
    const wanted = arranged(spark.rows);
    const rows = arranged(ours.rows ?? []).map((row, r) =>
      row.map((value, c) => (alike(value, wanted[r]?.[c], spark.types[c]) ? wanted[r][c] : value)),
    );
    expect.soft({ message: ours.message, rows }, text).toEqual({ rows: wanted });
  });
});
