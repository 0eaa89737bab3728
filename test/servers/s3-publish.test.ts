import { Readable } from 'node:stream';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { rowsOf, runJob } from '../support/in-process.ts';
import { S3_FAULTS, s3Error } from '../support/s3.ts';
import { changesBucket, s3Lake, writing } from '../support/s3-target.ts';
import { workspace } from '../support/workspace.ts';

const [OLD, NEW] = [
  ['a1', 'b1'],
  ['a2', 'c2'],
];
const COMPLETE = 'CompleteMultipartUpload';

/** A partitioned folder `t` that holds the old rows. */
async function filledLake() {
  const lake = await s3Lake();
  const table = (mode) => ({ ...lake.at('t'), partitionBy: ['k'], mode });
  await runJob(workspace(), writing(OLD, table('overwrite')));
  const read = async (name = 't', more = {}) =>
    (await rowsOf(workspace(), { ...lake.at(name), format: 'json', ...more }, 'SELECT v FROM t ORDER BY v')).map(
      ({ v }) => v,
    );
  return Object.assign(lake, { table, readByJob: read });
}

/** Runs a job, and kills it once the first request that `isLast` has had its effect. Answers whether there was one. */
async function killAfter(lake, job, isLast, space = workspace()) {
  space.write({ 'job.yaml': job });
  const { child, done } = space.start(['run', 'job.yaml'], { env: { TMPDIR: space.folder } });
  const underWay = [];
  let killed = false;
  lake.meddle = (request, forward) => {
    if (killed) return 'drop';
    killed = isLast(request);
    underWay.push(killed ? forward().finally(() => child.kill('SIGKILL')) : forward());
    return killed ? underWay.at(-1).then(() => 'drop') : underWay.at(-1);
  };
  const { exit, stderr } = await done;
  await Promise.all(underWay);
  lake.meddle = undefined;
  if (!killed) expect(exit, stderr).toBe(0);
  return killed;
}

const isCompletion = ({ operation }) => operation === COMPLETE;

test.each(['throttled', 'errorInside200', 'lostRequest', 'lostAnswer', 'cutBody'])(
  'a publish goes through when the first request of each kind is %s',
  async (fault) => {
    const lake = await filledLake();
    await lake.put({ 'one.json': '{"v":"old"}\n' });
    const met = new Set();
    lake.meddle = (request, forward) => {
      const kind = `${request.operation} ${request.key.split(/[/-]/).at(-1)}`;
      const hasAnswer = request.method === 'POST' || request.operation === 'CopyObject';
      if (!changesBucket(request) || met.has(kind) || (!hasAnswer && /Inside|Body/.test(fault))) return;
      met.add(kind);
      return S3_FAULTS[fault](forward);
    };
    await runJob(lake.space, writing(NEW, [lake.table('overwrite'), { ...lake.at('one.json'), mode: 'overwrite' }]));
    expect([...met]).toEqual(expect.arrayContaining([`${COMPLETE} one.json`, 'CreateMultipartUpload one.json']));
    expect([await lake.values('t/'), await lake.values('one'), await lake.litter()]).toEqual([NEW, NEW, []]);
  },
);

test('a run that fails before its commit shows nothing, and aborts its uploads', async () => {
  const lake = await filledLake();
  const job = writing(NEW, [lake.table('overwrite'), lake.at('one.json'), { path: 'local', from: 'broken' }]);
  job.transforms.broken = { sql: 'SELECT 1 / (length(v) - 2) AS v FROM rows' };
  await expect(runJob(lake.space, job)).rejects.toThrow('DIVIDE_BY_ZERO');
  expect(lake.requests.filter(({ key }) => key.endsWith('one.json')).map(({ operation }) => operation)).toContain(
    'UploadPart',
  );
  expect([await lake.values(''), await lake.litter()]).toEqual([OLD, []]);
});

test('an object that cannot be deleted leaves all sinks to the next run', async () => {
  const lake = await filledLake();
  const body = '<DeleteResult><Error><Key>k</Key><Code>AccessDenied</Code></Error></DeleteResult>';
  lake.meddle = (request) =>
    request.operation === 'DeleteObjects' && request.body.includes('part-') ? { status: 200, body } : undefined;
  const sinks = [lake.table('overwritePartitions'), { ...lake.at('u'), mode: 'append' }, { path: 'v', mode: 'append' }];
  await expect(runJob(lake.space, writing(NEW, sinks))).rejects.toThrow(/AccessDenied[\s\S]*the next run finishes/);
  await expect(lake.readByJob()).rejects.toThrow('UNFINISHED_PUBLISH');
  lake.meddle = undefined;
  await runJob(lake.space, writing([], sinks));
  expect([await lake.readByJob(), await lake.values('u/'), await lake.litter()]).toEqual([['a2', 'b1', 'c2'], NEW, []]);
  expect((await rowsOf(lake.space, { path: 'v', format: 'json' })).map(({ v }) => v)).toEqual(NEW);
});

test.each([
  ['none has gone', [], OLD],
  ['one has gone', ['a'], ['a2', 'b1', 'c2']],
])('giving up on old objects that cannot be deleted loses no rows when %s', async (_, gone, expected) => {
  const lake = await filledLake();
  lake.meddle = ({ operation, body }) =>
    operation === 'DeleteObjects' && body.includes('k=b') ? s3Error(403, 'AccessDenied') : undefined;
  await expect(runJob(lake.space, writing(NEW, lake.table('overwrite')))).rejects.toThrow('the next run finishes');
  for (const key of await lake.keys())
    if (gone.some((k) => key.includes(`k=${k}/`)) && (await lake.read(key)).includes('1'))
      await lake.fileSystem.remove(`${lake.path}/${key}`);
  const other = workspace({ 'job.yaml': writing([], lake.table('append')) });
  expect((await other.ok(['run', 'job.yaml', '--abandon-unfinished'])).stderr).toContain('is given up');
  expect([await lake.values('t/'), await lake.litter()]).toEqual([expected, []]);
});

describe('after kill -9', () => {
  test('at any request, a job with another state folder finds the old rows or the new, and leaves nothing', async () => {
    const lake = await filledLake();
    const outcomes = new Set();
    for (let step = 1, before = OLD; ; step++) {
      const fresh = [`a${step}!`, `c${step}!`];
      let left = step;
      const isLast = (request) => changesBucket(request) && --left === 0;
      if (!(await killAfter(lake, writing(fresh, lake.table('overwrite')), isLast))) break;
      const seen = await lake.readByJob().catch(({ message }) => message.match(/UNFINISHED_PUBLISH|$/)[0]);
      await runJob(workspace(), writing([], lake.table('append')));
      const after = await lake.values('t/');
      expect([before, fresh], `step ${step}`).toContainEqual(after);
      expect([after, before, 'UNFINISHED_PUBLISH'], `step ${step}`).toContainEqual(seen);
      expect(await lake.litter(), `step ${step}`).toEqual([]);
      outcomes.add(`${typeof seen === 'string' ? 'refused' : 'read'}, ${after[0] === fresh[0] ? 'new' : 'old'}`);
      before = after;
    }
    expect([...outcomes].sort()).toEqual(['read, new', 'read, old', 'refused, new']);
  });

  test("an upload whose id was never learnt is aborted, but not another program's to the same key", async () => {
    const lake = await s3Lake();
    const { objects } = lake.fileSystem;
    const path = `${lake.path}/one.json`;
    const foreign = { path, id: (await objects.begin(path, 'other')).id };
    await objects.send(
      foreign,
      { size: 1, blocks: () => Readable.from([Buffer.from('x')]) },
      new AbortController().signal,
    );
    onTestFinished(() => objects.abort(foreign));
    const job = writing(NEW, lake.at('one.json'));
    await killAfter(lake, job, ({ operation }) => operation === 'CreateMultipartUpload');
    expect(await lake.pending()).toHaveLength(2);
    await runJob(workspace(), job);
    expect([await lake.values(''), await lake.litter()]).toEqual([NEW, [foreign]]);
  });

  test('on another machine, its uploads are aborted once it has been silent for a day', async () => {
    const lake = await filledLake();
    await killAfter(lake, writing(NEW, lake.table('append')), ({ operation }) => operation === 'UploadPart');
    const owner = (await lake.keys()).find((key) => key.endsWith('owner.json'));
    await lake.put({ [owner]: JSON.stringify({ ...JSON.parse(await lake.read(owner)), host: 'elsewhere' }) });
    await runJob(lake.space, writing([], lake.table('append')));
    expect(await lake.pending()).not.toEqual([]);
    lake.meddle = async ({ operation }, forward) => {
      if (operation !== 'ListObjectsV2') return;
      const answer = await forward();
      return { ...answer, body: String(answer.body).replaceAll(/<LastModified>\d+/g, '<LastModified>2001') };
    };
    await runJob(lake.space, writing([], lake.table('append')));
    expect([await lake.values('t/'), await lake.litter()]).toEqual([OLD, []]);
  });

  test('a half-published folder is refused by whatever path it is reached', async () => {
    const lake = await filledLake();
    await killAfter(lake, writing(['a2'], lake.table('overwrite')), isCompletion);
    expect(await lake.values('t/')).toEqual(['a1', 'a2', 'b1']);
    for (const name of ['t', 't/k=a', 't/*/*.json', 't/k=a/*', '*', '*/k=a', '*/*/part-*'])
      await expect(lake.readByJob(name), name).rejects.toThrow('UNFINISHED_PUBLISH');
    await expect(lake.readByJob('', { recursiveFileLookup: true })).rejects.toThrow('UNFINISHED_PUBLISH');
  });

  test('a publish whose uploads were aborted keeps the old objects, and can be given up', async () => {
    const lake = await filledLake();
    await killAfter(lake, writing(NEW, lake.table('overwrite')), isCompletion);
    for (const upload of await lake.pending()) await lake.fileSystem.objects.abort(upload);
    const other = workspace({ 'job.yaml': writing([], lake.table('append')) });
    expect(await other.cli(['run', 'job.yaml'])).toMatchObject({ exit: 1, stderr: expect.stringContaining('aborted') });
    await other.ok(['run', 'job.yaml', '--abandon-unfinished']);
    expect([await lake.readByJob(), await lake.litter()]).toEqual([OLD, []]);
  });

  test('a stream adds each row once', async () => {
    const lake = await s3Lake();
    const job = {
      stream: { trigger: 'availableNow' },
      sources: { rows: { path: 'in', format: 'json', schema: 'v string', stream: true } },
      sinks: { out: { from: 'rows', ...lake.at('t'), format: 'json' } },
    };
    const ends = [({ operation }) => operation === 'UploadPart', ({ key }) => key.endsWith('plan.json'), isCompletion];
    for (const [index, isLast] of ends.entries()) {
      lake.space.write({ [`in/${index}.json`]: `{"v":"${index}"}\n` });
      expect(await killAfter(lake, job, isLast, lake.space)).toBe(true);
    }
    await lake.space.ok(['run', 'job.yaml']);
    expect([await lake.values('t/'), await lake.litter()]).toEqual([['0', '1', '2'], []]);
  });
});

test('a reader waits for a publish that is under way', async () => {
  const lake = await filledLake();
  const readings = [];
  lake.meddle = async ({ operation, body }) => {
    if (operation !== 'DeleteObjects' || !body.includes('part-')) return;
    const looks = () =>
      lake.requests.filter(({ operation, key }) => operation === 'GetObject' && key.endsWith('.claim'));
    readings.push(lake.readByJob());
    await vi.waitUntil(() => looks().length > 1, { timeout: 60_000 });
  };
  await runJob(lake.space, writing(NEW, lake.table('overwrite')));
  expect(await Promise.all(readings)).toEqual([NEW]);
});

test.each([
  ['before it has decided', ({ key }) => key.endsWith('/decided'), OLD],
  ['while it completes its uploads', isCompletion, ['a2']],
])('a run whose turn lapses %s changes nothing more', async (_, isLate, expected) => {
  const lake = await filledLake();
  vi.useFakeTimers({ toFake: ['Date'], shouldAdvanceTime: true });
  onTestFinished(() => vi.useRealTimers());
  let lapsedAt = 0;
  lake.meddle = (request) => {
    if (lapsedAt || !changesBucket(request) || !isLate(request)) return;
    lapsedAt = lake.requests.length;
    vi.setSystemTime(Date.now() + 100_000);
    return S3_FAULTS.throttled();
  };
  await expect(runJob(lake.space, writing(['a2'], lake.table('overwrite')))).rejects.toThrow('lost its turn');
  expect(lake.requests.slice(lapsedAt).filter(changesBucket)).toEqual([]);
  expect(await lake.values('t/')).toEqual(OLD);

  // A minute on, its claim has lapsed for others too.
  const claim = lake.requests.findLast(({ key }) => key.endsWith('.claim')).key;
  lake.meddle = async ({ operation, key }, forward) => {
    if (operation !== 'HeadObject' || key !== claim) return;
    const answer = await forward();
    return { ...answer, headers: { ...answer.headers, 'last-modified': new Date(0).toUTCString() } };
  };
  await runJob(workspace(), writing([], lake.table('append')));
  expect([await lake.values('t/'), await lake.litter()]).toEqual([expected, []]);
});

describe.each([1, 2])('a journal of format %i, from a run in which Spark wrote directly,', (version) => {
  test.each([
    ['staging', 'cleared what it had staged', undefined],
    ['undecided', 'undid its publish', undefined],
    ['decided', 'finished its publish', 'moved'],
  ])('is settled in the phase %s with no cluster, and no search for its uploads', async (phase, deed, state) => {
    const lake = await s3Lake();
    const location = `${lake.url.replace('s3:', 's3a:')}/t`;
    const settings = { format: 'json', mode: 'append' };
    const target = { system: 's3', segments: location.split('/').slice(2) };
    const sink = version === 1 ? { details: settings } : { target, fingerprint: { version: 1, settings } };
    const run = '20200101000000aaaaaaaa';
    lake.space.write({
      'job.yaml': writing(NEW, { ...lake.at('t'), path: location, mode: 'append' }),
      [`.tsspark/job/journal/${run}.json`]: JSON.stringify({
        version,
        owner: run,
        stagingId: run,
        phase,
        params: {},
        sinks: [{ name: 's0', location, ...sink }],
        state: state ? [{ path: 'sources/t.json', content: { version: 2, location: state } }] : [],
      }),
    });
    const { stderr } = await lake.space.ok(['run', 'job.yaml']);
    expect(stderr).toContain(`Run ${run} did not end. This run ${deed}.`);
    expect(lake.requests.filter(({ url }) => url.includes(run))).toEqual([]);
    expect(lake.space.exists('.tsspark/job/sources/t.json')).toBe(state !== undefined);
    expect([lake.space.list('.tsspark/job/journal'), await lake.values('t/')]).toEqual([[], NEW]);
  });
});
