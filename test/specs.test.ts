import { cpSync, readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { lineServer } from './support/line-server.ts';
import { jsonLines, ROOT, workspace } from './support/workspace.ts';

const SPECS = join(ROOT, 'specs');

const lines = (job, file) => job.read(file).trimEnd().split('\n');

/** Runs the job and gives its accumulators. */
async function totals(job) {
  await job.ok(['run', 'job.yaml', '--report', 'report.json']);
  return JSON.parse(job.read('report.json')).accumulators;
}

const examples = {
  async 'access-log'(job) {
    expect(await totals(job)).toEqual({ malformed: 1 });
    expect(lines(job, 'out/daily.csv')).toEqual(['day,views,visitors', '2026-03-02,5,3', '2026-03-03,5,2']);
    expect(lines(job, 'out/top-pages.csv')).toEqual(['page,views', '/tents,4', '/boots,3', '/,2']);
  },

  async 'own-connector'(job) {
    const { stdout, stderr } = await job.ok(['run', 'job.yaml']);
    expect(stdout + stderr).toMatch(/book.*1,000 rows/);
  },

  async 'city-revenue'(job) {
    await job.ok(['run', 'job.yaml', '--param', 'top=3']);
    const { stdout } = await job.ok(['run', 'job.yaml']);
    expect(stdout).toMatch(/Leipzig.*280\.85/);
    expect(readdirSync(job.path('out/ranking')).sort()).toEqual(['_SUCCESS', 'country=DE', 'country=FR', 'country=PT']);

    job.write({ 'job.yaml': { sources: { lake: { path: 'out/ranking' } } } });
    expect(await job.show('lake')).toEqual([
      { country: 'DE', city: 'Leipzig', orders: 2, revenue: 280.85, place: 1 },
      { country: 'DE', city: 'Köln', orders: 2, revenue: 255.75, place: 2 },
      { country: 'FR', city: 'Lyon', orders: 3, revenue: 226.39, place: 1 },
      { country: 'FR', city: 'Nantes', orders: 2, revenue: 184.09, place: 2 },
      { country: 'PT', city: 'Porto', orders: 2, revenue: 134.7, place: 1 },
      { country: 'PT', city: 'Braga', orders: 1, revenue: 99.95, place: 2 },
    ]);
  },

  async 'cold-rooms'(job) {
    for (const day of ['01', '02', '01']) await job.ok(['run', 'job.yaml', '--param', `day=2026-03-${day}`]);
    const parts = job.list('out/daily').filter((file) => file.endsWith('.csv'));
    expect(parts.map((file) => [file.split('/')[0], job.read(`out/daily/${file}`)])).toEqual([
      ['day=2026-03-01', 'room,mean,peak,too_warm,failed\ndairy,5.0,7.0,1,0\nfreezer,-20.0,-19.5,0,1\n'],
      ['day=2026-03-02', 'room,mean,peak,too_warm,failed\ndairy,3.5,4.0,0,0\nfreezer,-18.3,-16.5,2,0\n'],
    ]);
  },

  async 'ip-ranges'(job) {
    expect(await totals(job)).toEqual({ unlocated: 2 });
    expect(lines(job, 'out/traffic.csv')).toEqual([
      'city,requests,bytes',
      'Lyon,3,14966',
      'Leipzig,2,11391',
      'unknown,2,12531',
      'Nantes,1,9034',
      'Porto,1,153',
    ]);
  },

  async 'secondary-sort'(job) {
    await job.ok(['run', 'job.yaml']);
    const [header, ...rows] = lines(job, 'out/usage.csv');
    expect(header).toBe('meter,since,day,used');
    expect(rows.sort()).toEqual([
      'm-101,2026-03-01,2026-03-02,12',
      'm-101,2026-03-02,2026-03-03,18',
      'm-101,2026-03-03,2026-03-04,21',
      'm-204,2026-03-01,2026-03-02,11',
      'm-204,2026-03-02,2026-03-03,16',
      'm-317,2026-03-01,2026-03-02,12',
      'm-317,2026-03-02,2026-03-04,24',
    ]);
  },

  async 'socket-words'(job) {
    const { port } = await lineServer((peer) => peer.end('To be, or\nnot to be\nto\n'));
    const { stdout } = await job.ok([
      'run',
      'job.yaml',
      '--master',
      'local[*]',
      '--param',
      'host=127.0.0.1',
      '--param',
      `port=${port}`,
    ]);
    const counts = [...stdout.matchAll(/(\w+)\W+(\d+)\W*$/gm)].slice(-4).map(([, word, count]) => `${word} ${count}`);
    expect(counts).toEqual(['to 3', 'be 2', 'not 1', 'or 1']);
  },

  async 'top-per-group'(job) {
    await job.ok(['run', 'job.yaml']);
    expect(lines(job, 'out/best-sellers.csv')).toEqual([
      'category,place,product,units',
      'camping,1,tent,11',
      'camping,2,stove,9',
      'climbing,1,rope,3',
      'hiking,1,map,12',
      'hiking,2,boots,7',
    ]);
  },

  async 'web-sessions'(job) {
    await job.ok(['run', 'job.yaml']);
    expect(jsonLines(job.read('out/sessions.json'))).toEqual([
      { visitor: 'v-17', visit: 1, started: '2026-03-02T09:00:05.000Z', landing: '/', pages: 2, bought: false },
      { visitor: 'v-17', visit: 2, started: '2026-03-02T19:30:00.000Z', landing: '/boots', pages: 2, bought: true },
      { visitor: 'v-42', visit: 1, started: '2026-03-02T09:01:30.000Z', landing: '/tents', pages: 3, bought: true },
      { visitor: 'v-63', visit: 1, started: '2026-03-02T12:15:00.000Z', landing: '/maps', pages: 2, bought: false },
    ]);
    expect(job.read('out/interests.csv')).toBe('tag,visitors\nsale,3\nhiking,2\ncamping,1\n');
  },

  async 'page-rank'(job) {
    await job.ok(['run', 'job.yaml']);
    const pages = lines(job, 'out/pages.csv');
    expect([pages.length, pages[1], pages.at(-1)]).toEqual([9, '/,1.807,/', '/old/news,0.346,/old/archive']);
  },

  async 'text-classifier'(job) {
    for (const spec of ['job.yaml', 'route.yaml']) await job.ok(['run', spec]);
    await job.ok(['test', 'route.yaml']);
    expect(lines(job, 'out/quality.csv')).toEqual(['accuracy', '0.8']);
    expect(lines(job, 'out/routed.csv')).toEqual([
      'id,route,confidence',
      '1,delivery,0.9',
      '2,billing,0.94',
      '3,billing,0.64',
    ]);
  },

  async 'word-count'(job) {
    await job.ok(['run', 'job.yaml', '--param', 'min_length=5']);
    const once = "again copied doesn't machine notice other reader reads their three".split(' ');
    expect(lines(job, 'out/counts.csv')).toEqual([
      'word,count',
      ...['blocks,3', 'machines,3', 'block,2', 'fails,2', 'tasks,2'],
      ...once.map((word) => `${word},1`),
    ]);
  },
};

// These are tested with the servers that they need.
const NEED_SERVERS = ['customer-history', 'kafka-windows', 'three-systems'];

test.each(readdirSync(SPECS).filter((name) => !NEED_SERVERS.includes(name)))(
  'the example %s gives its rows',
  async (name) => {
    expect(Object.keys(examples), 'every example needs a test').toContain(name);
    const job = workspace();
    cpSync(join(SPECS, name), job.folder, { recursive: true, filter: (path) => basename(path) !== 'out' });
    await examples[name](job);
  },
);
