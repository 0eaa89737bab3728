import { spawn } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { stringify } from 'yaml';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));
export const CLI = join(ROOT, 'dist/tsspark.js');

export const jsonLines = (text) =>
  text
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line));

/** A throwaway folder in which a test acts as a user. A file given as an object is written as YAML. */
export function workspace(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'tsspark-test-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const path = (name) => join(folder, name);

  function write(more) {
    for (const [name, content] of Object.entries(more)) {
      mkdirSync(dirname(path(name)), { recursive: true });
      writeFileSync(
        path(name),
        typeof content === 'string' || content instanceof Uint8Array ? content : stringify(content),
      );
    }
  }

  /** Starts the CLI. `done` gives its exit code and output. */
  function start(args, { env = {}, input = '' } = {}) {
    // Reading extra certificates would slow every start, and no job here leaves this machine.
    const { NODE_EXTRA_CA_CERTS: _, ...inherited } = process.env;
    const child = spawn(process.execPath, [CLI, ...args], { cwd: folder, env: { ...inherited, ...env } });
    const output = { stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr']) {
      child[name].setEncoding('utf8').on('data', (text) => {
        output[name] += text;
      });
    }
    child.stdin.on('error', () => {}).end(input);
    const done = new Promise((resolve) => child.on('close', (exit, signal) => resolve({ ...output, exit, signal })));
    return { child, output, done };
  }

  /** Runs the CLI, whatever comes of it. */
  const cli = (args, options) => start(args, options).done;

  /** Runs the CLI and fails the test unless it succeeds. */
  async function ok(args, options) {
    const result = await cli(args, options);
    if (result.exit !== 0) throw new Error(`tsspark ${args.join(' ')} exited ${result.exit}:\n${result.stderr}`);
    return result;
  }

  write(files);
  return {
    folder,
    path,
    write,
    start,
    cli,
    ok,
    read: (name) => readFileSync(path(name), 'utf8'),
    exists: (name) => existsSync(path(name)),
    /** Every file below a folder, hidden ones too, sorted. The state folder is left out unless it is asked for. */
    list: (name = '.') =>
      readdirSync(path(name), { recursive: true })
        .filter((file) => !file.startsWith('.tsspark/') && statSync(join(path(name), file)).isFile())
        .sort(),
    /** The rows of a dataset of job.yaml. */
    show: async (dataset, ...args) =>
      jsonLines((await ok(['show', 'job.yaml', dataset, '--format', 'jsonl', ...args])).stdout),
  };
}

/** For comparing rows whose order is not promised. */
export const unordered = (rows) =>
  rows
    .map((row) => JSON.stringify(row))
    .sort()
    .map((row) => JSON.parse(row));
