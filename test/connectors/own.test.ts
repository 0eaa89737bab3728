import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { contractCases } from '../../dist/contract.js';
import { ledger } from '../../specs/own-connector/ledger.ts';
import { ROOT, workspace } from '../support/workspace.ts';

// A user's connector, on whichever engine TSSPARK_MASTER names.

const example = (...names) =>
  Object.fromEntries(names.map((name) => [name, readFileSync(join(ROOT, 'specs/own-connector', name), 'utf8')]));
const withLedger = (files) => workspace({ ...example('job.yaml', 'ledger.ts', 'ledger-tasks.ts'), ...files });

describe('the example keeps the contract', { tags: 'slow' }, () => {
  for (const { name, run } of contractCases({ connectors: [ledger], entry: (ledger) => ({ ledger }) })) test(name, run);
});

test('the contract notices a connector that doubles rows', { tags: 'slow' }, async () => {
  const careless = {
    ...ledger,
    source: {
      ...ledger.source,
      open(options, context) {
        const source = ledger.source.open(options, context);
        const scan = (request) => ({
          kind: 'tasks',
          calls: async () => (await source.scan(request).calls()).flatMap((call) => [call, call]),
        });
        return { ...source, scan };
      },
    },
  };
  const cases = contractCases({ connectors: [careless], entry: (ledger) => ({ ledger }) });
  await expect(cases.find(({ name }) => name.includes('broken off')).run()).rejects.toThrow(/deep-equal/);
});

test('a spec names a module, with nothing installed beside it, and its tasks write the partitions', async () => {
  const job = withLedger({
    'back.yaml': {
      connectors: ['./ledger.ts'],
      sources: { book: { ledger: 'out/squares' } },
      transforms: { total: { sql: 'SELECT sum(square) AS total FROM book' } },
    },
  });
  await job.ok(['validate', 'job.yaml', 'back.yaml']);
  await job.ok(['run', 'job.yaml']);
  expect(job.list('out/squares').length).toBeGreaterThan(2);
  expect((await job.ok(['show', 'back.yaml', 'total', '--format', 'jsonl'])).stdout).toBe('{"total":332833500}\n');
});

test.each([
  [
    'a key that it lacks',
    { 'job.yaml': 'connectors: [./ledger.ts]\nsources: {a: {ledger: x, y: 1}}' },
    2,
    /job.yaml:2:26.*"y"/,
  ],
  ['a module that is not there', { 'job.yaml': 'connectors: [./gone.ts]' }, 2, /job.yaml:1:14.*gone.ts/],
  ['a package', { 'job.yaml': 'connectors: [ledger]' }, 2, /path of a module/],
  ['a module without one', { 'ledger.ts': 'export const a = 1;' }, 2, /job.yaml:2.*exports no connector/],
  ['a module that throws', { 'ledger.ts': '\nthrow new Error("no licence");' }, 2, /ledger.ts:2:7.*no licence/],
  ['task code that is missing', { 'ledger-tasks.ts': 'export const writ = () => {};' }, 1, /no function "write"/],
  [
    'task code that throws',
    { 'ledger-tasks.ts': 'export async function write() {\n  throw new Error("disk full");\n}' },
    1,
    /ledger-tasks.ts:2:9.*disk full/,
  ],
])('%s is placed and explained', async (_, files, exit, message) => {
  const job = withLedger(files);
  expect(await job.cli(['run', 'job.yaml'])).toMatchObject({ exit, stderr: expect.stringMatching(message) });
  expect(job.exists('out/squares/head')).toBe(false);
});
