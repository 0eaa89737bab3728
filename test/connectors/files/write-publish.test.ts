import { execFileSync } from 'node:child_process';
import { lstatSync, readdirSync, symlinkSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { FileSink } from '../../../connectors/files/write/sink.ts';
import { localFileSystem } from '../../../connectors/stores/local/file-system.ts';
import { DuckDatabase } from '../../../core/engines/local/database.ts';
import { STRING } from '../../../core/sql/types.ts';
import { workspace } from '../../support/workspace.ts';

/** Every file and folder, with what the files hold and with the run's id taken out of their names. */
const tree = (job, folder = '.') =>
  readdirSync(job.path(folder), { recursive: true })
    .filter((name) => !name.endsWith('.yaml') && !name.startsWith('.tsspark/') && name !== '.tsspark')
    .map((name) => {
      const path = `${folder}/${name}`;
      return lstatSync(job.path(path)).isFile() ? `${name.replace(/part-.*/, 'part')}: ${job.read(path)}` : name;
    })
    .sort();

const OLD = { 'k=a/part-0.txt': 'old a\n', 'k=b/part-0.txt': 'old b\n', _SUCCESS: '' };
const oldFolder = (name) => Object.fromEntries(Object.entries(OLD).map(([file, text]) => [`${name}/${file}`, text]));
const contents = (job, folder) => tree(job, folder).filter((entry) => entry.includes('/part'));

test('each mode treats what is there as it says', async () => {
  const modes = ['overwrite', 'append', 'ignore', 'overwritePartitions'];
  const job = workspace({
    ...Object.assign({}, ...modes.map(oldFolder)),
    'real/own.csv': 'n\n1\n',
    'job.yaml': {
      sources: { own: { path: 'own.csv' } },
      transforms: {
        t: { sql: "SELECT k, 'new' AS v FROM VALUES ('b'), ('c') AS v(k)" },
        next: { sql: 'SELECT n + 1 AS n FROM own' },
      },
      sinks: {
        ...Object.fromEntries(
          modes.map((mode) => [mode, { from: 't', path: mode, format: 'text', partitionBy: ['k'], mode }]),
        ),
        back: { from: 'next', path: 'own.csv', mode: 'overwrite' },
      },
    },
  });
  symlinkSync('real/own.csv', job.path('own.csv'));
  await job.ok(['run', 'job.yaml']);

  const [oldA, oldB, newB, newC] = ['k=a/part: old a\n', 'k=b/part: old b\n', 'k=b/part: new\n', 'k=c/part: new\n'];
  expect(modes.map((mode) => contents(job, mode))).toEqual([
    [newB, newC],
    [oldA, newB, oldB, newC],
    [oldA, oldB],
    [oldA, newB, newC],
  ]);
  expect(job.read('real/own.csv')).toBe('n\n2\n');
  expect(tree(job).filter((entry) => entry.includes('.tsspark-'))).toEqual([]);
});

test('a failed run changes nothing and leaves nothing', async () => {
  const job = workspace({
    'old.json': '{}\n',
    'job.yaml': {
      sources: { n: { range: { start: 0, end: 3 } } },
      transforms: { broken: { sql: 'SELECT id, 1 / id AS inverse FROM n' } },
      sinks: {
        old: { from: 'n', path: 'old.json', mode: 'overwrite' },
        deep: { from: 'n', path: 'a/b/c' },
        broken: { from: 'broken', path: 'a/d', partitionBy: ['id'] },
      },
    },
  });
  const { exit, stderr } = await job.cli(['run', 'job.yaml']);
  expect([exit, stderr]).toEqual([1, expect.stringContaining('DIVIDE_BY_ZERO')]);
  expect(tree(job)).toEqual(['old.json: {}\n']);
});

const { signal } = new AbortController();
const open = (job, options, name = 'out') =>
  FileSink.open(
    { format: 'text', mode: 'overwrite', ...options },
    { name, folder: job.path('project'), timeZone: 'UTC', env: {}, runId: 'run', signal },
  );

// These stop at `prepare`, so that a guard that failed would still remove nothing.
test('a target that must not be written is refused before any work', async () => {
  const job = workspace({ 'project/job.yaml': '', 'people/home/notes': '', 'project/file': '', ...oldFolder('lake') });
  symlinkSync(job.path('project'), job.path('link'));
  execFileSync('mkfifo', [job.path('project/pipe.txt')]);
  vi.stubEnv('HOME', job.path('people/home'));
  onTestFinished(() => vi.unstubAllEnvs());
  const refusal = async (options) => expect((await open(job, options)).prepare()).rejects;

  for (const path of ['.', '..', 'new/..', '../link', `file://${job.path('link')}`]) {
    await (await refusal({ path })).toThrow(/Refusing to overwrite .* holds the spec/);
  }
  await (await refusal({ path: '.', mode: 'overwritePartitions' })).toThrow('holds the spec');
  await (await refusal({ path: '../people' })).toThrow('holds the home folder');
  await (await refusal({ path: 'pipe.txt' })).toThrow('a pipe or a device');
  await (await refusal({ path: 'file' })).toThrow('it is a file');
  await (await refusal({ path: 'file/below' })).toThrow('is a file, not a folder');
  await (await refusal({ path: '../lake', mode: 'error' })).toThrow(/already exists[\s\S]*overwrite/);
  await (await refusal({ path: '../lake', mode: 'append' })).toThrow('is partitioned by k, but this sink is not');
});

const partitionBy = [{ text: 'k', placeOf: () => undefined }];

test.each([
  ['a file', { path: 'old.txt' }],
  ['a folder', { path: 'old', partitionBy }],
  ['a folder under new parents', { path: 'a/b/new', partitionBy }],
  ['added files', { path: 'old', partitionBy, mode: 'append' }],
  ['some partitions', { path: 'old', partitionBy, mode: 'overwritePartitions' }],
])('a commit of %s, cut at any rename, is finished or undone from staging alone', async (_, options) => {
  const scratch = workspace().folder;
  const database = await DuckDatabase.open({ scratch, threads: 1, memory: 2 ** 28, timeZone: 'UTC', signal });
  onTestFinished(() => database.close());
  const data = {
    schema: (options.partitionBy ? ['v', 'k'] : ['v']).map((name) => ({ name, type: STRING })),
    ordered: false,
    query: async () => ({ database, sql: "SELECT 'new' AS c0, unnest(['b', 'c']) AS c1" }),
  };

  /** Lets so many renames through, then hands over to a sink that knows only the run's id. */
  async function interrupt(renames, recovery) {
    const job = workspace({ 'project/old.txt': 'old\n', ...oldFolder('project/old') });
    const before = tree(job);
    const sink = await open(job, options);
    await sink.stage(data);

    const { rename } = localFileSystem;
    let left = renames;
    const spy = vi.spyOn(localFileSystem, 'rename');
    spy.mockImplementation((from, to) => (left-- > 0 ? rename(from, to) : Promise.reject(new Error('cut'))));
    await sink.publishing.commit().catch((error) => expect(error.message).toBe('cut'));
    spy.mockRestore();

    const later = await open(job, options);
    const recover = () => (recovery === 'cleanUp' ? later.cleanUp() : later.publishing[recovery]());
    await recover();
    await recover();
    await later.cleanUp();
    return { before, after: tree(job), wasCut: left < 0 };
  }

  const whole = await interrupt(Infinity, 'commit');
  expect(whole.after).not.toEqual(whole.before);
  for (let renames = 0, wasCut = true; wasCut; renames++) {
    expect((await interrupt(renames, 'commit')).after).toEqual(whole.after);
    const undone = await interrupt(renames, 'rollBack');
    expect(undone.after).toEqual(whole.before);
    wasCut = undone.wasCut;
    if (wasCut) expect((await interrupt(renames, 'cleanUp')).after).toEqual(whole.before);
  }
});
