import { RunError } from '../../../core/kit.ts';
import { formatOfPath } from '../../formats/registry.ts';
import type { FileStatus, FileSystem } from '../../stores/file-system.ts';
import { parsePartitionFolder } from '../partition-path.ts';
import { type Output, partitionKeys } from './output.ts';

/** Files of two formats, or under two sets of partition columns, cannot be read as one dataset. */
export async function checkLayout(fileSystem: FileSystem, path: string, output: Output): Promise<void> {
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
  const format = formatOfPath(sample.file.name) ?? output.format;
  if (format !== output.format) throw refuse(`holds ${format.name}`, `writes ${output.format.name}`);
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
