import {
  closeSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { messageOf, RunError } from '../../errors.ts';

/** A small JSON file that outlives a run. */
export interface StoredFile<Content extends Versioned = Versioned> {
  readonly path: string;
  readonly content: Content;
  /** Runs under different locks may write it at once. */
  readonly contended?: boolean;
}

export interface Versioned {
  readonly version: number;
}

const isMissing = (error: unknown) => (error as NodeJS.ErrnoException).code === 'ENOENT';

/** Undefined if there is no such file. One that is damaged, or of a later format than `version`, is never guessed at. */
export function readStored<Content extends Versioned>(path: string, version: Content['version']): Content | undefined {
  let content: Content | null;
  try {
    content = JSON.parse(readFileSync(path, 'utf8'));
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw new RunError(`Cannot read ${path}: ${messageOf(error)}`, { cause: error });
  }
  if (typeof content?.version !== 'number') throw new RunError(`${path} is damaged: it has no version.`);
  if (content.version <= version) return content;
  throw new RunError(`${path} was written by a newer tsspark, in format ${content.version}.`, {
    hint: 'Upgrade tsspark.',
  });
}

/** Readers find the old content or the new. What is `durable` outlasts a power cut. */
export function writeStored({ path, content, contended }: StoredFile, { durable = true } = {}): void {
  const draft = contended ? `${path}.${process.pid}.draft` : `${path}.draft`;
  try {
    const firstMade = mkdirSync(dirname(path), { recursive: true });
    const descriptor = openSync(draft, 'w');
    try {
      writeFileSync(descriptor, `${JSON.stringify(content)}\n`);
      if (durable) fsyncSync(descriptor);
    } finally {
      closeSync(descriptor);
    }
    renameSync(draft, path);
    if (durable) syncFolders(dirname(path), dirname(firstMade ?? path));
  } catch (error) {
    throw new RunError(`Cannot write ${path}: ${messageOf(error)}`, {
      cause: error,
      hint: 'Keep the state somewhere else with --state-dir.',
    });
  }
}

/** From `folder` up to `top`. Windows cannot open a folder, and some network disks cannot sync one. */
function syncFolders(folder: string, top: string): void {
  if (process.platform === 'win32') return;
  const descriptor = openSync(folder, 'r');
  try {
    fsyncSync(descriptor);
  } catch (error) {
    if (!['EINVAL', 'ENOTSUP'].includes((error as NodeJS.ErrnoException).code ?? '')) throw error;
  } finally {
    closeSync(descriptor);
  }
  if (folder.length > top.length) syncFolders(dirname(folder), top);
}

/** For a file that a later run would clear too. A run that has published must not fail over it. */
export function discardStored(path: string): void {
  try {
    rmSync(path, { force: true });
  } catch {}
}

/** The stored files of a folder, sorted by name. */
export function storedPaths(folder: string): string[] {
  try {
    return readdirSync(folder)
      .filter((name) => name.endsWith('.json'))
      .sort()
      .map((name) => join(folder, name));
  } catch (error) {
    if (isMissing(error)) return [];
    throw new RunError(`Cannot read ${folder}: ${messageOf(error)}`, { cause: error });
  }
}
