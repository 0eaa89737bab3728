import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { ROOT } from '../support/workspace.ts';

const INSTALL_TIME = 400_000;
const SOURCES = 'cli connectors core scripts package.json package-lock.json tsconfig.json .gitignore'.split(' ');

const folder = mkdtempSync(join(tmpdir(), 'tsspark-package-'));
const [origin, user] = [join(folder, 'origin'), join(folder, 'user')];
const installed = join(user, 'node_modules/tsspark');
const read = (file) => readFileSync(join(installed, file), 'latin1');
const write = (file, text) => writeFileSync(join(user, file), text);
const inFolder = (cwd, command, ...args) => execFileSync(command, args, { cwd, encoding: 'utf8', stdio: 'pipe' });

const builtFiles = () =>
  readdirSync(join(installed, 'dist'), { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map(({ parentPath, name }) => join(parentPath, name).slice(installed.length + 1));

beforeAll(() => {
  for (const name of SOURCES) cpSync(join(ROOT, name), join(origin, name), { recursive: true });
  inFolder(origin, 'git', 'init', '-q');
  inFolder(origin, 'git', 'add', '.');
  inFolder(origin, 'git', '-c', 'user.name=test', '-c', 'user.email=test@localhost', 'commit', '-qm', 'Copy');
  mkdirSync(user);
  write('package.json', '{"type": "module"}');
  write('job.yaml', 'sources: {n: {range: {start: 0, end: 3}}}\nsinks: {out: {from: n, path: n.csv}}');
  // npm builds a git dependency and then packs it, so this covers `npm pack` too.
  inFolder(user, 'npm', 'install', '--prefer-offline', '--no-audit', `git+file://${origin}`);
}, INSTALL_TIME);

afterAll(() => rmSync(folder, { recursive: true, force: true }));

test('the command runs outside the checkout', () => {
  expect(readdirSync(installed)).not.toContain('core');
  expect(inFolder(user, 'node_modules/.bin/tsspark', 'show', 'job.yaml', 'n', '--format', 'csv')).toBe('id\n0\n1\n2\n');
});

test('a program type-checks and runs with nothing else installed', () => {
  const { exports } = JSON.parse(read('package.json'));
  const entries = Object.keys(exports).filter((entry) => exports[entry].types);
  write('entries.ts', entries.map((entry) => `import 'tsspark${entry.slice(1)}';`).join('\n'));
  write(
    'main.ts',
    `import { load, run } from 'tsspark';
    import * as z from 'zod';
    const rows: number | undefined = (await run(await load('job.yaml'))).sinks.out?.rows;
    z.literal(3).parse(rows);
    // @ts-expect-error The types are real.
    const wrong: string = rows;`,
  );
  // Without --skipLibCheck, so that a declaration which imports a bundled package is an error.
  const flags = '--strict --module nodenext --types node --typeRoots'.split(' ');
  inFolder(
    user,
    join(ROOT, 'node_modules/.bin/tsc'),
    'main.ts',
    'entries.ts',
    ...flags,
    join(ROOT, 'node_modules/@types'),
  );
  inFolder(user, process.execPath, 'main.js');
  expect(readdirSync(user)).toContain('n.csv');
});

test('no file names a path of the machine that built it', () => {
  // npm builds in a clone within its cache, and the warm-up runs in a temporary folder.
  const cache = inFolder(user, 'npm', 'config', 'get', 'cache').trim();
  const paths = [cache, 'git-clone', 'tsspark-build-', basename(folder), join(ROOT, '/'), process.execPath];
  const files = builtFiles();
  expect(files).toContainEqual(expect.stringMatching(/\.cache$/));
  const found = files.flatMap((file) => {
    // V8 keeps some strings with two bytes a character.
    const text = read(file).replaceAll('\0', '');
    return paths.filter((path) => text.includes(path)).map((path) => `${file}: ${path}`);
  });
  expect(found).toEqual([]);
});

test('every bundled package has its licence, and only zod is installed as well', () => {
  // esbuild heads each module with its path.
  const heading = /^\/\/ (?:.*\/)?node_modules\/((?:@[^/\n]+\/)?[^/\n]+)\/.*\n(?!import |\/\/ |\n)/gm;
  const bundled = new Set(builtFiles().flatMap((file) => Array.from(read(file).matchAll(heading), ([, name]) => name)));
  expect([...bundled]).toEqual(expect.arrayContaining(['mysql2', 'webhdfs', 'yaml', 'yargs']));
  const licences = read('dist/THIRD-PARTY-LICENSES.txt');
  expect([...bundled].filter((name) => !licences.includes(`=\n${name} `))).toEqual([]);
  expect(licences).toContain(readFileSync(join(ROOT, 'node_modules/yaml/LICENSE'), 'latin1').trim());
  expect(Object.keys(JSON.parse(read('package.json')).dependencies).filter((name) => bundled.has(name))).toEqual([
    'zod',
  ]);
});
