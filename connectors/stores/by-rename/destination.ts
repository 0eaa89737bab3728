import { homedir } from 'node:os';
import { dirname } from 'node:path/posix';
import { type ExistingTarget, RunError, resolveMode } from '../../../core/kit.ts';
import { kindOfPath } from '../../files/formats.ts';
import { parsePartitionFolder } from '../../files/partition-path.ts';
import { type Output, partitionKeys } from '../../files/write/output.ts';
import type { FileStatus, FileSystem } from '../file-system.ts';

/** Where a sink's files end up. */
export interface Destination {
  readonly fileSystem: FileSystem;
  /** With its links resolved, so that a link stays and what it points to is written. */
  readonly path: string;
  readonly output: Output;
  readonly specFolder: string;
}

/** What a commit does with the target as it now stands. */
export type Action = 'create' | 'replace' | 'merge' | 'skip';

export const existingPath = ({ singleFile }: Output): ExistingTarget => ({
  kind: 'path',
  modes: singleFile ? ['overwrite'] : ['overwrite', 'append'],
});

/** Fails if the mode forbids writing there. */
export async function chooseAction(target: Destination): Promise<Action> {
  const { fileSystem, path, output } = target;
  const found = await fileSystem.stat(path);
  if (!found) return 'create';
  if (found.special) {
    throw new RunError(`Cannot write ${output.path}: it is a pipe or a device, and files are published by renaming.`, {
      hint: 'To stream rows, use "tsspark show JOB DATASET --format csv".',
    });
  }
  if (resolveMode({ location: output.path, mode: output.mode }, existingPath(output)) === 'skip') return 'skip';
  if (found.kind === 'file' && !output.singleFile) {
    throw new RunError(`Cannot ${output.mode} ${output.path}: it is a file, and this sink writes a folder.`, {
      hint: 'Remove the file, or choose another path. Only a path with a data extension, such as .csv, is one file.',
    });
  }
  if (output.mode === 'overwrite') {
    await checkReplaceable(target, path);
    return 'replace';
  }
  await checkLayout(target);
  return 'merge';
}

export const holds = (folder: string, path: string): boolean => `${path}/`.startsWith(folder.replace(/\/?$/, '/'));

/** An empty parameter in a path must not cost anyone their project or their home. */
export async function checkReplaceable({ fileSystem, output, specFolder }: Destination, path: string): Promise<void> {
  const refuse = (reason: string) =>
    new RunError(`Refusing to overwrite ${output.path}: ${path} ${reason}.`, {
      hint: 'Give the sink a folder of its own.',
    });
  if (dirname(path) === path) throw refuse('is the root');
  if (fileSystem.localPath(path) === undefined) return;
  if (holds(path, await fileSystem.realPath(specFolder))) throw refuse('holds the spec');
  if (holds(path, await fileSystem.realPath(homedir()))) throw refuse('holds the home folder');
}

/** Files of two formats, or under two sets of partition columns, cannot be read as one dataset. */
async function checkLayout({ fileSystem, path, output }: Destination): Promise<void> {
  const sample = await firstPart(fileSystem, path);
  if (!sample) return;
  const refuse = (found: string, ours: string) =>
    new RunError(`Cannot add to ${output.path}: it ${found}, but this sink ${ours}.`, {
      hint: 'Make the sink match, or use "mode: overwrite".',
    });
  const [found, ours] = [sample.keys.join(', '), partitionKeys(output)];
  if (found.toLowerCase() !== ours.toLowerCase()) {
    const partitioned = (keys: string) => (keys ? `is partitioned by ${keys}` : 'is not partitioned');
    throw refuse(partitioned(found), partitioned(ours));
  }
  const { format = output.format } = kindOfPath(sample.file.name);
  if (format !== output.format) throw refuse(`holds ${format}`, `writes ${output.format}`);
}

async function firstPart(
  fileSystem: FileSystem,
  folder: string,
): Promise<{ file: FileStatus; keys: string[] } | undefined> {
  // A stream adds to its folder with each batch, and must not slow down as the folder fills.
  for await (const entry of fileSystem.browse?.(folder) ?? (await fileSystem.list(folder))) {
    if (entry.kind === 'file' && entry.name.startsWith('part-')) return { file: entry, keys: [] };
    const partition = entry.kind === 'folder' && parsePartitionFolder(entry.name);
    const below = partition && (await firstPart(fileSystem, entry.path));
    if (below) return { file: below.file, keys: [partition.key, ...below.keys] };
  }
  return undefined;
}
