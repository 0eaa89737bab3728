import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { workspace } from '../support/workspace.ts';

/** A job whose first step is on line 7. */
const job = (...steps) => `sources:
  numbers: {rows: [1, 2, 3], partitions: 1}
transforms:
  out:
    from: numbers
    steps:
${steps.map((step) => `      - ${step}\n`).join('')}params: {add: 10}
`;

test('modules have imports, packages, their own location and top-level await, and print to standard error', async () => {
  const { ok } = workspace({
    'job.yaml': job(
      'map: ./lib/main.ts#convert',
      'map: ./old.cjs#wrap',
      'map: "(xs: string[]) => [...new Set<string>(xs)]"',
      'map: async xs => [...xs, (await import("node:path")).sep]',
    ),
    'lib/main.ts': `
      import { readFile } from 'node:fs/promises';
      import { params } from 'tsspark/task';
      import twice from 'twice';
      import { Unit } from './unit';
      const suffix = await readFile(new URL('./suffix.txt', import.meta.url), 'utf8');
      console.log('loaded');
      export async function convert(n: number): Promise<string> {
        await new Promise((wake) => setTimeout(wake, 4 - n));
        process.stdout.write('seen;');
        return (twice(n) + params.add) * Unit.Ten + suffix;
      }`,
    'lib/unit.ts': 'export enum Unit { Ten = 10 }',
    'lib/suffix.txt': 'g',
    'old.cjs': "exports.wrap = (x) => [x, x, require('fs').existsSync(__dirname + '/job.yaml')];",
    'node_modules/twice/index.js': "require('os'); module.exports = (n) => n * 2;",
  });
  const { stdout, stderr } = await ok(['show', 'job.yaml', 'out', '--format', 'jsonl']);
  expect(stdout).toBe('["120g",true,"/"]\n["140g",true,"/"]\n["160g",true,"/"]\n');
  expect(stderr).toContain('loaded\nseen;seen;seen;');
});

test('validate places every fault and runs nothing', async () => {
  const { cli, exists } = workspace({
    'job.yaml': job(
      'map: x => x +* 2',
      'map: ./good.ts#convret',
      'map: ./god.ts#convert',
      'map: ./bad.ts#convert',
      'map: ./needy.ts#convert',
    ),
    'good.ts': "import fs from 'fs';\nfs.writeFileSync('ran', '');\nexport const convert = (x) => x;",
    'bad.ts': '\nexport const convert = (x) => ;',
    'needy.ts': "export { convert } from 'absent-package';",
  });
  const { exit, stderr } = await cli(['validate', 'job.yaml']);
  expect(exit).toBe(2);
  expect(stderr).toContain('job.yaml:7:22: The function has a syntax error');
  expect(stderr).toMatch(/job.yaml:8.*no export "convret".*Did you mean "convert"/s);
  expect(stderr).toMatch(/job.yaml:9.*no file god.ts.*Did you mean "good.ts"/s);
  expect(stderr).toContain('bad.ts:2:31');
  expect(stderr).toMatch(/needy.ts:1.*absent-package.*Install/s);
  expect(exists('ran')).toBe(false);
});

describe('a failure', () => {
  const files = {
    'parse.ts': `import strict from 'strict';
type Unused = { at: string };
export function parse(n: number) {
  return strict(n, import.meta.url);
}`,
    'broken.ts': "export const fn = (x) => x;\nthrow new Error('at the top');",
    'node_modules/strict/index.js':
      "module.exports = (n) => { if (n === 2) throw new RangeError('no twos'); return n };",
  };

  test.each([
    [
      'map: ./parse.ts#parse',
      /^parse.ts:4:10: map failed in partition 0: RangeError: no twos.*return strict\(n.*The element: 2.*job.yaml:7/ms,
    ],
    ['map: ./broken.ts#fn', /broken.ts:2:7: broken.ts#fn could not be loaded: at the top/],
    ['map: |\n          x => {\n            return x.a.b;\n          }', /job.yaml:9:24: map failed.*return x.a.b/s],
    ['map: x => process.exit(0)', /job.yaml:7.*process.exit\(0\) was called.*The element: 1/s],
    ['map: x => { try { process.exit() } catch {} }', /job.yaml:7.*tried to end the process/],
    ['map: x => { Promise.reject(new Error("lost")); return x }', /job.yaml:7.*nothing awaits was rejected: lost/],
    ['map: x => new Promise(() => setTimeout(() => x.a.b))', /job.yaml:7.*a callback of a function threw/],
    ['map: x => x < 3 || new Promise(() => {})', /job.yaml:7.*can never settle.*The element: 3/s],
  ])('of %s is placed, and prints no row', async (step, message) => {
    const { exit, stdout, stderr } = await workspace({ ...files, 'job.yaml': job(step) }).cli([
      'show',
      'job.yaml',
      'out',
    ]);
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/^\s+at /m);
    expect([exit, stdout]).toEqual([1, '']);
  });
});

describe('a function that is rewritten for speed', () => {
  const over = (rows, fn) =>
    workspace({ 'job.yaml': job(`map: ${JSON.stringify(fn)}`).replace('[1, 2, 3]', JSON.stringify(rows)) });

  test("as it starts with split gives JavaScript's pieces, and sees JavaScript's own split", async () => {
    const piece = fc.oneof(fc.constantFrom(',', 'a', ' ', 'é', '😀'), fc.constant('long,'.repeat(100)));
    const lines = ['', ',', ','.repeat(1024), ','.repeat(1025), ...fc.sample(fc.string({ unit: piece }), 200)];
    const fn = "line => { const all = line.split(','); return [all, /native code/.test(String(''.split))] }";
    const { stdout } = await over(lines, fn).ok(['show', 'job.yaml', 'out', '--format', 'jsonl', '--limit', '1000']);
    expect(stdout).toBe(lines.map((line) => `${JSON.stringify([line.split(','), true])}\n`).join(''));
  });

  test('as its object starts with a spread keeps its fields and their order', async () => {
    const job = over([[{ b: 1, a: 2 }], ['xy'], [null]], '([row]) => ({ ...row, c: 3, b: 4 })');
    const { stdout } = await job.ok(['show', 'job.yaml', 'out', '--format', 'jsonl']);
    expect(stdout).toBe('{"b":4,"a":2,"c":3}\n{"0":"x","1":"y","c":3,"b":4}\n{"c":3,"b":4}\n');
  });

  test.each([
    [[1], 'row => ({ ...row, more: row.a.trim() })', /job\.yaml:7:45: .*reading 'trim'/],
    [[1], "line => line.split(',')", /job\.yaml:7:28: .*line\.split is not a function/],
    [['a'], "line => line.split(',')[1].trim()", /job\.yaml:7:41: .*reading 'trim'/],
  ])('fails on %j where it is written', async (rows, fn, message) => {
    expect((await over(rows, fn).cli(['show', 'job.yaml', 'out'])).stderr).toMatch(message);
  });
});
