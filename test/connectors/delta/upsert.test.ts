import { execFileSync } from 'node:child_process';
import { rmSync, utimesSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { load, run } from '../../../cli/api.ts';
import { add, deletionVector, field, log, metaData, parquet, protocol, within } from '../../support/delta-tables.ts';
import { rowsOf, runJob } from '../../support/in-process.ts';
import { CLI, jsonLines, workspace } from '../../support/workspace.ts';

const SINK = { from: 'rows', path: 'lake', format: 'delta', mode: 'upsert', key: ['id'] };
const CDC = { sequenceBy: 'seq', applyAsDeletes: 'v IS NULL' };
const values = (rows, columns = 'id, v') => `SELECT * FROM VALUES ${rows} AS t(${columns})`;
const events = (rows) => values(rows, 'id, v, seq');
const jobOf = (sql, sink) => ({ transforms: { rows: { sql } }, sinks: { out: { ...SINK, ...sink } } });

function table(common = {}) {
  const space = workspace();
  const commits = () => space.list('lake/_delta_log').filter((name) => name.endsWith('.json'));
  return {
    space,
    commits,
    upsert: (sql, sink) => runJob(space, jobOf(sql, { ...common, ...sink })),
    rows: async (sql = 'SELECT * FROM t') =>
      (await rowsOf(space, { path: 'lake', format: 'delta' }, sql))
        .map((row) => Object.values(row).map(String).join(' '))
        .sort(),
    /** The partitions of the files that the last commit has removed. */
    removed: () =>
      jsonLines(space.read(`lake/_delta_log/${commits().at(-1)}`))
        .flatMap(({ remove }) => (remove ? Object.values(remove.partitionValues) : []))
        .sort(),
  };
}

describe('an upsert', { tags: ['slow'], timeout: 60_000 }, () => {
  test('rewrites only the touched files, and moves a key to another partition', async () => {
    const { upsert, rows, removed } = table({ partitionBy: ['v'] });
    await upsert(values("(1, 'a'), (2, 'a'), (3, 'b'), (9, 'b'), (4, 'c')"));
    await upsert(values("(1, 'c'), (5, 'b')"));
    expect(removed()).toEqual(['a']);
    expect(await rows()).toEqual(['1 c', '2 a', '3 b', '4 c', '5 b', '9 b']);
  });

  test('mirrors a snapshot, and a repeated key changes nothing', async () => {
    const { upsert, rows, removed, commits } = table({ deleteMissing: true, partitionBy: ['v'] });
    await upsert(values("(1, 'a'), (2, 'b'), (3, 'c')"));
    for (const _ of [1, 2]) await upsert(values("(2, 'b'), (3, 'd'), (4, 'b')"));
    await expect(upsert(values("(3, 'a'), (3, 'b')"))).rejects.toThrow(/2 rows .* duplicate key \(id = 3\)/);
    expect([commits().length, removed()]).toEqual([2, ['a', 'c']]);
    expect(await rows()).toEqual(['2 b', '3 d', '4 b']);
    await upsert(`${values("(1, 'a')")} WHERE false`);
    expect(await rows()).toEqual([]);
  });

  test.each([{ deleteMissing: true }, CDC])(
    'with %o leaves one row of a key that appends have repeated',
    async (sink) => {
      const { upsert, rows } = table();
      const newest = events("(1, 'b', 2), (2, 'x', 1)");
      for (const sql of [events("(1, 'a', 1), (2, 'x', 1)"), newest])
        await upsert(sql, { mode: 'append', key: undefined });
      await upsert(newest, sink);
      expect(await rows()).toEqual(['1 b 2', '2 x 1']);
    },
  );

  test('does not bring back the rows of a deletion vector', async () => {
    const { space, upsert, rows } = table();
    const file = add('old.parquet', { deletionVector: deletionVector([1, 3]).inline });
    const commit = [protocol('deletionVectors'), metaData([field('id', 'long'), field('v', 'string')]), file];
    space.write(
      within('lake', { 'old.parquet': await parquet("SELECT range AS id, 'old' AS v FROM range(5)"), ...log(commit) }),
    );
    await upsert(values("(1, 'new'), (2, 'new')"));
    expect(await rows()).toEqual(['0 old', '1 new', '2 new', '4 old']);
  });

  test('leaves no folder if a check stops its first run', async () => {
    const space = workspace();
    const job = { ...jobOf(events("(1, 'a', 1), (2, NULL, 1)"), CDC), checks: [{ of: 'rows', notNull: ['v'] }] };
    await expect(runJob(space, job)).rejects.toThrow(/notNull: v/);
    expect(space.exists('lake')).toBe(false);
  });

  test('adds columns with mergeSchema, and keeps those that the rows lack', async () => {
    const { upsert, rows } = table();
    await upsert(values("(1L, 'a'), (2L, 'b')"));
    await expect(upsert(values('(2, true)', 'id, w'))).rejects.toThrow(/mergeSchema/);
    await upsert(values('(true, 2), (false, 3)', 'w, ID'), { mergeSchema: true });
    expect(await rows()).toEqual(['1 a null', '2 b true', '3 null false']);
  });

  test('keeps a history of nested values across a new field and column', async () => {
    const { upsert, rows } = table({ sequenceBy: 'seq', scdType: 2, mergeSchema: true });
    const at = (seq) => `named_struct('file', 'log', 'at', ${seq})`;
    const nested = (entries, more = '') => `named_struct('m', map(${entries})${more})`;
    await upsert(events(`(1, ${nested("'a', 1, 'b', 2")}, ${at(1)}), (1, ${nested("'b', 2, 'a', 1")}, ${at(5)})`));
    await upsert(values(`(1, ${nested("'a', 1, 'b', 2", ", 'n', 7")}, ${at(3)}, 'x')`, 'id, v, seq, w'));
    expect(await rows("SELECT __START_AT.at AS s, __END_AT.at AS e, v.m['b'], v.n, w FROM t")).toEqual([
      '1 3 2 null null',
      '3 5 2 7 x',
      '5 null 2 null null',
    ]);
  });

  test('is computed again if another writer commits first', async () => {
    const { space, upsert, rows } = table(CDC);
    await upsert(events("(1, 'a', 1), (2, 'a', 1)"));
    space.write({
      'own.yaml': jobOf(events("(1, 'own', 2), (3, 'late', 2)"), CDC),
      'rival.yaml': jobOf(events("(2, 'rival', 2), (3, NULL, 5)"), CDC),
    });
    const notes = [];
    let hasRaced = false;
    function onProgress(event) {
      if (event.kind === 'note') notes.push(event.message);
      else if (event.name === 'write out' && 'seconds' in event && !hasRaced) {
        hasRaced = true;
        execFileSync(process.execPath, [CLI, 'run', 'rival.yaml'], { cwd: space.folder, stdio: 'ignore' });
      }
    }
    await run(await load(space.path('own.yaml')), { master: 'local[1]', onProgress });
    expect(notes.join()).toMatch(/computed again/);
    expect(await rows()).toEqual(['1 own 2', '2 rival 2']);
  });

  test('keeps its memory through checkpoints and sweeps, misses a lost one, and forgets it in an overwrite', async () => {
    const { space, upsert, rows } = table(CDC);
    const memory = () => space.list('lake/_upsert_memory').map((name) => space.path(`lake/_upsert_memory/${name}`));
    for (let id = 1; id <= 12; id++) {
      await upsert(events(`(${id}, CAST(NULL AS string), 5)`));
      for (const file of memory()) utimesSync(file, 0, 0);
    }
    expect(memory()).toHaveLength(4);
    await upsert(events("(1, 'late', 4), (12, 'late', 4), (2, 'new', 6)"));
    expect(await rows()).toEqual(['2 new 6']);
    rmSync(space.path('lake/_upsert_memory'), { recursive: true });
    await expect(upsert(events("(1, 'late', 4)"))).rejects.toThrow(/has lost _upsert_memory/);
    await runJob(space, jobOf(events("(7, 'a', 1)"), { mode: 'overwrite', key: undefined }));
    await upsert(events("(1, 'late', 4)"));
    expect(await rows()).toEqual(['1 late 4', '7 a 1']);
  });

  test('takes a stream, batch by batch', async () => {
    const { space, rows } = table();
    space.write({ 'in/1.csv': 'id,v,seq\n1,a,1\n2,,5\n', 'in/2.csv': 'id,v,seq\n1,b,3\n2,late,4\n' });
    const source = {
      path: 'in',
      format: 'csv',
      stream: true,
      maxFilesPerTrigger: 1,
      schema: 'id int, v string, seq int',
    };
    const job = (sink) => ({
      stream: { trigger: 'availableNow' },
      sources: { rows: source },
      sinks: { out: { ...SINK, ...sink } },
    });
    await expect(runJob(space, job({ deleteMissing: true }))).rejects.toThrow(/"rows" is a stream/);
    await runJob(space, job({ ...CDC, scdType: 2 }));
    expect(await rows()).toEqual(['1 a 1 1 3', '1 b 3 3 null', '2 late 4 4 5']);
  });

  test('refuses rows and settings that do not suit the table, and leaves it as it was', async () => {
    const { upsert, commits } = table({ ...CDC, scdType: 2 });
    const row = events("(1, 'b', 2)");
    await upsert(events("(1, 'a', 1)"));
    for (const [sql, sink, message] of [
      [events("(NULL, 'b', 2), (1, 'b', 2)"), {}, /NULL in its key \(id = NULL\)/],
      [events("(4, 'b', NULL), (1, 'b', 2)"), {}, /key \(id = 4\) has NULL in "seq"/],
      [values('(1, 2)', 'id, seq'), { applyAsDeletes: undefined }, /lack its column v/],
      [row, { scdType: 1 }, /is a type 2 history/],
      [row, { key: ['id', 'v'] }, /had key: \[id\]/],
      [row, { trackColumns: [] }, /had trackColumns: \[v\]/],
    ])
      await expect(upsert(sql, sink)).rejects.toThrow(message);
    expect(commits()).toHaveLength(1);
  });
});

test.each([
  [{ key: undefined }, /needs a "key"/],
  [{ mode: 'append' }, /"key" needs "mode: upsert"/],
  [{ key: ['di'] }, /"di" is not among the sink's rows/],
  [{ exceptColumns: ['id'] }, /"id" is needed in the table/],
  [{ applyAsDeletes: 'w = 1' }, /UNRESOLVED_COLUMN/],
  [{ scdType: 2 }, /needs "sequenceBy"/],
  [{ deleteMissing: true }, /"rows" is incremental/],
])('an upsert with %o is refused before it runs', async (sink, message) => {
  const space = workspace({ 'in/1.csv': 'id\n1\n' });
  const sources = { rows: { path: 'in', format: 'csv', schema: 'id int', incremental: 'files' } };
  await expect(runJob(space, { sources, sinks: { out: { ...SINK, ...sink } } })).rejects.toThrow(message);
  expect(space.exists('lake')).toBe(false);
});
