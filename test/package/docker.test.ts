import { execFileSync } from 'node:child_process';
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { ROOT, workspace } from '../support/workspace.ts';

const DOCKER = join(ROOT, 'docker');
const read = (name) => readFileSync(join(DOCKER, name), 'utf8');
const instructionsOf = (name) =>
  read(name)
    .replaceAll('\\\n', '')
    .split('\n')
    .filter((line) => /^[^#]/.test(line))
    .map((line) => line.split(/\s+/));

test.each(readdirSync(DOCKER).filter((name) => name.endsWith('Dockerfile')))(
  '%s copies what exists, and does not run as root',
  (name) => {
    const instructions = instructionsOf(name);
    const stages = instructions.filter(([verb]) => verb === 'FROM').map((words) => `--from=${words[3]}`);
    for (const [verb, ...words] of instructions) {
      expect(verb).toMatch(/^(ARG|FROM|WORKDIR|COPY|RUN|ENV|USER|EXPOSE|ENTRYPOINT|CMD)$/);
      if (verb !== 'COPY') continue;
      if (words[0].startsWith('--from')) expect(stages).toContain(words[0]);
      else expect(words.slice(0, -1).filter((path) => !existsSync(join(ROOT, path)))).toEqual([]);
    }
    expect(instructions.findLast(([verb]) => verb === 'USER' || verb === 'FROM').join(' ')).toMatch(/^USER (?!root)/);
  },
);

test('the command runs from the files that its image keeps', () => {
  const job = workspace({
    'job.yaml': {
      sources: { n: { range: { start: 1, end: 2 } } },
      transforms: { t: { from: 'n', steps: [{ map: 'row => row.id + 1' }] } },
    },
  });
  for (const [, paths] of read('cli.Dockerfile').matchAll(/cp -r (.+) \/app/g)) {
    for (const path of paths.split(' ')) cpSync(join(ROOT, path), job.path(`app/${path}`), { recursive: true });
  }
  const run = (...args) =>
    execFileSync(process.execPath, ['app/dist/tsspark.js', ...args, '--format', 'jsonl', '--master', 'local[1]'], {
      cwd: job.folder,
      encoding: 'utf8',
    });
  expect(run('show', 'job.yaml', 't')).toBe('2\n');
  expect(run('sql', 'SELECT 1 AS a')).toBe('{"a":1}\n');
});

test('the compose file names only what exists, and gives the example its variables', () => {
  const { services } = parse(read('compose.yaml'), { merge: true });
  for (const { image, build, volumes = [], depends_on = [], ports } of Object.values(services)) {
    expect(Boolean(image) || existsSync(join(DOCKER, build.context, build.dockerfile))).toBe(true);
    expect(volumes.filter((volume) => !existsSync(join(DOCKER, volume.split(':')[0])))).toEqual([]);
    const needed = Array.isArray(depends_on) ? depends_on : Object.keys(depends_on);
    expect(Object.keys(services)).toEqual(expect.arrayContaining(needed));
    expect(ports).toBeUndefined();
  }
  const hosts = [...read('../specs/three-systems/job.yaml').matchAll(/\$\{env\.(\w+)\}/g)].map(
    ([, name]) => new URL(services.tsspark.environment[name]).hostname,
  );
  expect(new Set(hosts)).toEqual(new Set(['namenode', 'mysql', 'hbase']));
  expect(Object.keys(services)).toEqual(expect.arrayContaining(hosts));
});
