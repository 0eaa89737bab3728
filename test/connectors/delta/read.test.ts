import { readFileSync, rmSync, utimesSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { containersOf } from '../../../connectors/delta/read/roaring.ts';
import {
  add,
  asSources,
  checkpoint,
  deletionVector,
  field,
  lines,
  log,
  logName,
  metaData,
  numberedFiles,
  parquet,
  protocol,
  remove,
  roaring,
  sampleTables,
  within,
} from '../../support/delta-tables.ts';
import { readEach } from '../../support/file-sources.ts';
import { jsonLines, unordered, workspace } from '../../support/workspace.ts';

const numbered = await numberedFiles(4);
const START = [protocol(), metaData(), add('1.parquet')];
const numbers = (...values) => values.map((n) => ({ n }));
const table = (files, outcome, options = {}) => ({
  files: { ...numbered, ...files },
  options,
  ...(Array.isArray(outcome) ? { rows: numbers(...outcome) } : { refusal: outcome }),
});

async function checkpointCases() {
  const part = (index) => logName(1, `checkpoint.000000000${index}.0000000002.parquet`);
  const [later, both] = [log(undefined, undefined, [add('3.parquet')]), log(START, [add('2.parquet')])];
  const whole = await checkpoint(...START, add('2.parquet'));
  const v2 = [protocol('v2Checkpoint'), metaData(), add('1.parquet'), { sidecar: { path: 's.parquet' } }];
  const sidecar = { '_delta_log/_sidecars/s.parquet': await checkpoint(add('2.parquet')) };
  const stale = { '_delta_log/_last_checkpoint': '{"version":7}' };
  return {
    single: table({ ...later, ...stale, [logName(1, 'checkpoint.parquet')]: whole }, [1, 2, 3]),
    parts: table(
      { ...later, [part(1)]: await checkpoint(...START), [part(2)]: await checkpoint(add('2.parquet')) },
      [1, 2, 3],
    ),
    partial: table({ ...both, [part(1)]: await checkpoint(...START) }, [1, 2]),
    torn: table({ ...both, [logName(1, 'checkpoint.parquet')]: whole.subarray(0, 99) }, [1, 2]),
    only_torn: table(
      { ...later, [logName(1, 'checkpoint.parquet')]: whole.subarray(0, 99) },
      /checkpoint .* is damaged/,
    ),
    v2_json: table({ ...later, ...sidecar, [logName(1, 'checkpoint.0a-1b.json')]: lines(v2) }, [1, 2, 3]),
    v2_parquet: table({ ...sidecar, [logName(1, 'checkpoint.0a-1b.parquet')]: await checkpoint(...v2) }, [1, 2]),
    no_sidecar: table({ [logName(1, 'checkpoint.0a-1b.json')]: lines(v2) }, /lacks its sidecar s.parquet/),
  };
}

function timeCases() {
  const stated = (year) => ({ commitInfo: { inCommitTimestamp: Date.UTC(year, 0) } });
  const configuration = { 'delta.enableInCommitTimestamps': 'true', 'delta.inCommitTimestampEnablementVersion': '1' };
  const history = log(
    START,
    [stated(2010), metaData(undefined, { configuration }), add('2.parquet')],
    [stated(2020), remove('1.parquet')],
  );
  const at = (outcome, options) => table(history, outcome, options);
  return {
    latest: at([2]),
    first: at([1], { versionAsOf: 0 }),
    beyond: at(/no version 3. Its log has those from 0 to 2/, { versionAsOf: 3 }),
    by_file_time: at([1], { timestampAsOf: '2005-01-01' }),
    by_stated_time: at([1, 2], { timestampAsOf: '2019-12-31 23:59:59.999' }),
    exact: at([2], { timestampAsOf: '2020-01-01' }),
    too_early: at(/before the earliest/, { timestampAsOf: '1960-01-01' }),
    too_late: at(/after the latest/, { timestampAsOf: '2021-01-01' }),
  };
}

/** The file `gone` is not there, so a query passes only if it is skipped. */
async function skippingCases() {
  const bounds = (s, t, n) => `{"s":"${s}","t":"${t}","n":${n},"f":1.0}`;
  const stats = (...values) =>
    `{"numRecords":1,"minValues":${bounds(...values)},"maxValues":${bounds(...values)},"nullCount":{"n":0}}`;
  const fields = Object.entries({ s: 'string', t: 'timestamp', n: 'long', f: 'double', p: 'integer' });
  const files = {
    'a.parquet': await parquet(
      "SELECT 'abc😀' AS s, TIMESTAMPTZ '2020-01-01 00:00:00.000999Z' AS t, 9007199254740993 AS n, 'NaN'::DOUBLE AS f",
    ),
    ...log([
      protocol(),
      metaData(
        fields.map(([name, type]) => field(name, type)),
        { partitionColumns: ['p'] },
      ),
      add('a.parquet', {
        partitionValues: { p: '1' },
        stats: stats('abc', '2020-01-01T00:00:00.000Z', '9007199254740993'),
      }),
      add('gone', { partitionValues: { p: '2' }, stats: stats('Z', '2019-01-01T00:00:00.000Z', '9007199254740992') }),
    ]),
  };
  const where = (condition, n = 1) => ({
    files,
    query: `SELECT count(*) AS n FROM @ WHERE ${condition}`,
    rows: [{ n }],
  });
  return {
    skip_string: where("s > 'abc\uffff'"),
    skip_time: where("t > TIMESTAMP '2020-01-01 00:00:00.0005'"),
    skip_long: where('n > 9007199254740992'),
    skip_nan: where('f > 5 AND p = 1'),
    skip_null: where('n IS NULL', 0),
    unskipped: { ...where('n > 0'), refusal: /gone, which is gone/, rows: undefined },
  };
}

test('tables give their rows, or are refused with the cause', async () => {
  const vector = deletionVector([0]);
  const tables = {
    ...(await sampleTables()),
    ...(await checkpointCases()),
    ...timeCases(),
    ...(await skippingCases()),
    gap: table(log(START, undefined, [add('2.parquet')]), /gap: version 1 is missing/),
    headless: table(log(undefined, START), /version 0 is missing/),
    cut: table({ ...log(START), [logName(1)]: '{"add":{"pa' }, /1.json, line 1: the Delta log is damaged/),
    feature: table(log([protocol('teleport'), metaData()]), /not supported: teleport/),
    collated: table(
      log([protocol(), metaData([field('s', 'string', { __COLLATIONS: { s: 'spark.UTF8_LCASE' } })])]),
      /not supported: collations/,
    ),
    none: table({}, /no Delta table at none/, { format: 'delta' }),
    as_parquet: table(log(START), /is a Delta Lake table/, { format: 'parquet' }),
    empty: table(log([protocol(), metaData()]), []),
    rotten: table(
      {
        [vector.name]: Buffer.concat([vector.bytes.subarray(0, -4), Buffer.alloc(4)]),
        ...log([protocol('deletionVectors'), metaData(), add('1.parquet', { deletionVector: vector.stored })]),
      },
      /checksum is wrong/,
    ),
    clone: table({}, [1, 4]),
  };
  const { files, sources } = asSources(tables);
  const read = await readEach(files, sources, {
    prepare(space) {
      space.write(within('clone', log([...START, add(`file:${space.path('gap/4.parquet')}`)])));
      for (const name of Object.keys(timeCases())) utimesSync(space.path(`${name}/${logName(0)}`), 1, 1);
    },
  });
  for (const [name, { rows = [], refusal }] of Object.entries(tables)) {
    expect.soft({ ...read[name], rows: unordered(read[name].rows) }, name).toEqual({
      rows: unordered(rows),
      said: refusal ? expect.stringMatching(refusal) : '',
    });
  }
});

const COMPACTION = [remove('1.parquet', { dataChange: false }), add('4.parquet', { dataChange: false })];

function follower(source, more = {}) {
  const job = (options) => ({
    sources: { t: { path: 't', ...source, ...options } },
    sinks: { out: { from: 't', path: 'out', format: 'json', mode: source.stream ? undefined : 'append' } },
    ...more,
  });
  const space = workspace({
    'job.yaml': job({}),
    ...within('t', { ...numbered, ...log([...START, add('2.parquet')]) }),
  });
  return {
    space,
    run: () => space.cli(['run', 'job.yaml']),
    set: (options) => space.write({ 'job.yaml': job(options) }),
    commit: (version, actions) => space.write({ [`t/${logName(version)}`]: lines(actions) }),
    written: () =>
      space
        .list('out')
        .filter((name) => /^part.*json$/.test(name))
        .flatMap((name) => jsonLines(readFileSync(space.path(`out/${name}`), 'utf8')).map(({ n }) => n))
        .sort(),
  };
}

test.for([
  ['an incremental source', { incremental: 'files' }, {}],
  [
    'a stream',
    { format: 'delta', stream: true, maxFilesPerTrigger: 1 },
    { stream: { trigger: 'availableNow', checkpoint: 'marks' } },
  ],
])('%s reads each added row once, and stops at a change', { tags: 'slow' }, async ([, source, more]) => {
  const { space, run, set, commit, written } = follower(source, more);
  await space.ok(['run', 'job.yaml']);
  commit(1, COMPACTION);
  commit(2, [add('3.parquet')]);
  await space.ok(['run', 'job.yaml']);
  expect(written()).toEqual([1, 2, 3]);

  commit(3, [remove('2.parquet'), add('1.parquet')]);
  commit(4, [add('2.parquet')]);
  expect((await run()).stderr).toMatch(/Version 3 of t changes or deletes rows/);
  expect(written()).toEqual([1, 2, 3]);
  set({ skipChangeCommits: true });
  await space.ok(['run', 'job.yaml']);
  expect(written()).toEqual([1, 2, 2, 3]);

  rmSync(space.path('t/_delta_log'), { recursive: true });
  commit(0, [protocol(), metaData(undefined, { id: 'table-2' })]);
  expect((await run()).stderr).toMatch(/not the table that was read before/);
});

test.for([
  ['an incremental source', { incremental: 'files' }, {}],
  ['a stream', { format: 'delta', stream: true, maxFilesPerTrigger: 1 }, { stream: { trigger: 'availableNow' } }],
])('%s refuses unread rows only if their columns were replaced', { tags: 'slow' }, async ([, source, more]) => {
  const { space, run, commit, written } = follower({ ...source, skipChangeCommits: true }, more);
  await space.ok(['run', 'job.yaml']);
  commit(1, [add('3.parquet')]);
  commit(2, [metaData([field('n', 'long'), field('more', 'long')]), remove('1.parquet')]);
  await space.ok(['run', 'job.yaml']);
  if (source.incremental) expect((await space.ok(['state', 'job.yaml'])).stdout).toMatch(/by commits +version 2/);

  commit(3, [add('4.parquet')]);
  commit(4, [remove('2.parquet'), remove('3.parquet'), remove('4.parquet')]);
  commit(5, [metaData([field('other', 'long')])]);
  expect((await run()).stderr).toMatch(/Version 3 of t has rows that are still unread/);
  expect(written()).toEqual([1, 2, 3]);
});

test("a job's test reads a table on this machine", async () => {
  const tests = { all: { expect: { t: numbers(1, 2) } } };
  await follower({ format: 'delta' }, { tests }).space.ok(['test', 'job.yaml']);
});

test('a Roaring bitmap gives back its numbers', () => {
  const run = fc.tuple(fc.nat(400_000), fc.constantFrom(1, 2, 40, 5000));
  fc.assert(
    fc.property(fc.array(run, { minLength: 1, maxLength: 6 }), fc.boolean(), (runs, asRuns) => {
      const all = runs.flatMap(([start, length]) => Array.from({ length }, (_, index) => start + index));
      const sorted = [...new Set(all)].sort((a, b) => a - b);
      const found = [];
      for (const { start, words } of containersOf(roaring(sorted, asRuns)))
        for (let bit = 0; bit < 2 ** 16; bit++) if ((words[bit >> 5] >>> (bit & 31)) & 1) found.push(start + bit);
      return String(found) === String(sorted);
    }),
    { numRuns: 30 },
  );
});
