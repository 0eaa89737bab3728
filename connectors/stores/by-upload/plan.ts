import { join } from 'node:path/posix';
import { RunError } from '../../../core/kit.ts';
import type { FileSystem, WritableFileSystem } from '../file-system.ts';
import { readRecord } from '../publishing/claim.ts';
import { SUCCESS_MARKER } from '../publishing/destination.ts';
import type { Place } from '../publishing/hidden-names.ts';

/** How many requests a commit has under way. */
export const AT_ONCE = 32;

export const PLAN = 'plan.json';

/** A file whose bytes have all arrived, and which waits to be completed. */
export interface StagedFile {
  /** Relative to the target, and empty for the target itself. */
  readonly path: string;
  readonly id: string;
  readonly parts: readonly string[];
  /** An object stands at its path, and will be lost. */
  readonly replaces?: boolean;
}

/** All that a commit does. It names each object, so that a step which comes late cannot touch what a later run has put there. */
export interface Plan {
  readonly version: 1;
  readonly files: readonly StagedFile[];
  /** How many pages name the old objects, of which there may be more than memory holds. */
  readonly oldPages: number;
}

interface OldPage {
  readonly version: 1;
  /** What follows the target's path and a slash. */
  readonly names: readonly string[];
}

const oldPage = (staging: string, page: number) => join(staging, `old-${page}.json`);

export const readPlan = (fileSystem: FileSystem, staging: string) => readRecord<Plan>(fileSystem, join(staging, PLAN));

export const writePlan = (fileSystem: WritableFileSystem, staging: string, plan: Plan): Promise<void> =>
  fileSystem.write(join(staging, PLAN), JSON.stringify(plan));

export async function readOld(fileSystem: FileSystem, staging: string, page: number): Promise<readonly string[]> {
  const stored = await readRecord<OldPage>(fileSystem, oldPage(staging, page));
  if (stored) return stored.names;
  throw new RunError(`${oldPage(staging, page)} is gone, and with it the names of the objects that are to be deleted.`);
}

export const writeOld = (fileSystem: WritableFileSystem, staging: string, page: number, names: readonly string[]) =>
  fileSystem.write(oldPage(staging, page), JSON.stringify({ version: 1, names } satisfies OldPage));

/** Whether a commit to a folder may have begun and not ended. Its first step deletes the marker, and its last writes one. */
export async function isHalfCompleted({ fileSystem, path }: Place, staging: string): Promise<boolean> {
  return !(await fileSystem.stat(join(path, SUCCESS_MARKER))) && !!(await fileSystem.stat(join(staging, PLAN)));
}
