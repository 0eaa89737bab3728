import { execFileSync } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test } from 'vitest';
import { contractCases } from '../../cli/contract/index.ts';
import { httpProxy } from '../support/proxy.ts';
import { uniqueName } from '../support/unique-name.ts';
import { workspace } from '../support/workspace.ts';

const { KDC_URL: realm, SECUREHDFS_URL, SECUREHBASE_URL, SECURESPARK_URL } = process.env;
const keytab = `${realm}/etl.keytab`;
const RUN = ['run', 'job.yaml'];
const NO_TICKET = {
  KRB5_CONFIG: `${realm}/krb5.conf`,
  KRB5CCNAME: 'FILE:/nonexistent',
  PATH: `${realm}:${process.env.PATH}`,
};
// The contract runs its jobs in this process.
Object.assign(process.env, NO_TICKET);
const CELLS = {
  id: ':key bigint',
  name: 'a:name',
  price: 'a:price decimal(20,4)',
  ratio: 'b:ratio double',
  at: 'b:at timestamp',
};

/** The environment of a user who has run kinit. */
function signedIn(job, ...flags) {
  const env = { ...NO_TICKET, KRB5CCNAME: `FILE:${job.path('ticket')}` };
  execFileSync(`${realm}/kinit`, [...flags, '-kt', keytab, 'etl'], { env });
  return env;
}

const entries = {
  HDFS: (name, origin = SECUREHDFS_URL) => ({ path: `${origin}/${name}`, format: 'parquet' }),
  HBase: (table, url = SECUREHBASE_URL) => ({ url, table, columns: { id: ':key bigint', name: 'a:name' } }),
};
const saving = (sink) => ({
  transforms: { rows: { sql: 'SELECT id, string(id) AS name FROM range(100)' } },
  sinks: { out: { from: 'rows', ...sink } },
});
const totalling = (t) => ({ sources: { t }, transforms: { total: { sql: 'SELECT sum(id) AS n FROM t' } } });

test.each([
  [SECUREHDFS_URL, '/webhdfs/v1/?op=LISTSTATUS&user.name=hdfs'],
  [SECUREHBASE_URL, '/version'],
])('%s lets nobody in without a ticket', async (url, path) => {
  const { status, headers } = await fetch(url.replace(/^\w+/, 'http') + path);
  expect([status, headers.get('www-authenticate')]).toEqual([401, 'Negotiate']);
});

describe.each([
  { kind: 'HDFS', entry: (name) => ({ ...entries.HDFS(`contract/${name}`), keytab }) },
  { kind: 'HBase', entry: (name) => ({ ...entries.HBase(name), columns: CELLS, keytab }), adding: 'upsert' },
])('$kind with a keytab', (subject) => {
  for (const { name, run } of contractCases({ ...subject, env: process.env })) test(name, run);
});

describe.each(Object.entries(entries))('%s', (kind, entry) => {
  test.each(['local', SECURESPARK_URL])('is written and read with the ticket cache, on %s', async (master) => {
    const engine = master === 'local' ? [] : ['--master', master];
    const place = entry(uniqueName());
    const job = workspace({ 'job.yaml': saving(place), 'read.yaml': totalling(place) });
    const env = signedIn(job);
    await job.ok([...RUN, ...engine], { env });
    expect((await job.ok(['show', 'read.yaml', 'total', ...engine], { env })).stdout).toContain('4950');
  });

  test('says what to do about a ticket that is missing or has expired, and about a wrong keytab', async () => {
    const job = workspace({ 'job.yaml': saving(entry(uniqueName())) });
    const failure = (pattern) => ({ exit: 1, stderr: expect.stringMatching(pattern) });
    expect(await job.cli(RUN, { env: NO_TICKET })).toMatchObject(failure(/Run kinit/));
    const env = signedIn(job, '-l', '1s');
    await sleep(2100);
    expect(await job.cli(RUN, { env })).toMatchObject(failure(/expired.*Run kinit/s));
    job.write({ 'job.yaml': saving({ ...entry(uniqueName()), keytab, principal: 'nobody' }) });
    expect(await job.cli(RUN, { env })).toMatchObject(failure(/klist -k.*nobody/));
  });

  test('shows no token or cookie, even when it fails', async () => {
    const seen = [];
    const origin = await httpProxy(
      kind === 'HDFS' ? SECUREHDFS_URL : SECUREHBASE_URL,
      ({ method, headers }, forward) => {
        seen.push(...[headers.authorization, headers.cookie].filter(Boolean));
        return method === 'GET' ? forward() : { status: 400 };
      },
    );
    const job = workspace({ 'job.yaml': saving({ ...entry(uniqueName(), origin), keytab }) });
    const { exit, stdout, stderr } = await job.cli([...RUN, '--verbose', '--report', 'report.json'], {
      env: NO_TICKET,
    });
    const stored = job.list('.tsspark').map((file) => job.read(`.tsspark/${file}`));
    const said = [stdout, stderr, job.read('report.json'), ...stored].join();
    expect([exit, seen.length > 1, seen.filter((secret) => said.includes(secret.slice(-24, -4)))]).toEqual([
      1,
      true,
      [],
    ]);
  });
});

test("a stream outlives its ticket, and the server's cookie", async () => {
  const [name, SECONDS] = [uniqueName(), 10];
  const sink = { from: 'lines', ...entries.HDFS(name) };
  const job = workspace({
    'job.yaml': {
      stream: { trigger: '200 ms' },
      sources: { lines: { path: 'in', format: 'json', schema: 'id int', stream: true } },
      sinks: { sink },
    },
    'read.yaml': totalling({ ...entries.HDFS(name), keytab, schema: 'id int', allowEmpty: true }),
    'in/1.json': '{"id": 1}',
  });
  const { child, output } = job.start(RUN, { env: signedIn(job, '-l', `${SECONDS}s`, '-r', '1h') });
  onTestFinished(() => void child.kill('SIGKILL'));
  const total = async () =>
    (await job.cli(['show', 'read.yaml', 'total', '--format', 'jsonl'], { env: NO_TICKET })).stdout;
  const outcome = async () => (child.exitCode === null ? total() : output.stderr);
  await expect.poll(outcome, { timeout: 30_000 }).toContain(':1}');
  await sleep(2500 * SECONDS);
  job.write({ 'in/2.json': '{"id": 2}' });
  await expect.poll(outcome, { timeout: 30_000 }).toContain(':3}');
});
