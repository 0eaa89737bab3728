import { basename, dirname } from 'node:path/posix';
import { type ConnectorContext, JobError, RunError, type Schema, schemaDdl, typeName } from '../../../core/kit.ts';
import { formatOfPath } from '../../formats/registry.ts';
import { mergeFields } from '../../formats/typed/values-duckdb.ts';
import type { FileStatus, FileSystem } from '../../stores/file-system.ts';
import type { Place } from '../../stores/publishing/hidden-names.ts';
import { CommitLogs, commitLogAt, STREAM_LOG } from '../commit-log.ts';
import { parsePartitionFolder } from '../partition-path.ts';
import { isHidden } from '../read/glob.ts';
import { divideColumns } from './columns.ts';
import { type Output, partitionKeys } from './output.ts';

/** Readers of a table with a commit log would never see our files, and to replace its folder would destroy its history. */
export async function checkNoCommitLog({ fileSystem, path }: Place, output: Output): Promise<void> {
  // A VACUUM deletes all in a Delta table's folder that its log does not name, but for what is hidden.
  const isExposed = !/^[._]/.test(basename(path));
  const [around, above] = await Promise.all([
    new CommitLogs().around(fileSystem, path),
    isExposed ? commitLogAt(fileSystem, dirname(path), '_delta_log') : undefined,
  ]);
  const log = around ?? above;
  if (!log || (log.marker === STREAM_LOG && log.root === path && output.mode === 'overwrite')) return;
  throw new RunError(
    `Cannot write to ${output.path}: ${log.root} is ${log.kind}, whose log would not name the new files.`,
    {
      hint: log.marker === '_delta_log' && log.root === path ? 'Set "format: delta".' : 'Write to another folder.',
    },
  );
}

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

async function firstPart(fileSystem: FileSystem, folder: string): Promise<Part | undefined> {
  for await (const part of partsBelow(fileSystem, folder, new Set()))
    if (part.file.name.startsWith('part-')) return part;
  return undefined;
}

interface Part {
  readonly file: FileStatus;
  readonly keys: readonly string[];
}

/** Lazily: a stream adds to its folder with each batch, and must not slow down as the folder fills. */
async function* partsBelow(fileSystem: FileSystem, folder: string, skipped: ReadonlySet<string>): AsyncGenerator<Part> {
  for await (const entry of fileSystem.browse?.(folder) ?? (await fileSystem.list(folder))) {
    if (entry.kind === 'file' && !isHidden(entry)) yield { file: entry, keys: [] };
    const partition = entry.kind === 'folder' && !skipped.has(entry.path) && parsePartitionFolder(entry.name);
    if (!partition) continue;
    for await (const { file, keys } of partsBelow(fileSystem, entry.path, skipped))
      yield { file, keys: [partition.key, ...keys] };
  }
}

/** A column that is new to the folder would otherwise have every file opened. */
const MAX_COMPARED = 1000;

/** Files that state their types cannot be read together if one column has two that no type holds. */
export async function checkColumns(
  { fileSystem, path }: Place,
  replaced: ReadonlySet<string>,
  schema: Schema,
  output: Output,
  context: ConnectorContext,
): Promise<void> {
  const { columns, local } = output.format.source;
  if (columns !== 'stored' || !local) return;
  const planRead = await local();
  const ours = divideColumns(schema, output).stored;
  let [seen, compared]: [Schema, number] = [[], 0];
  for await (const { file } of partsBelow(fileSystem, path, replaced)) {
    if (++compared > MAX_COMPARED) return;
    const data = { ...file, fileSystem, shown: file.path, partition: [] };
    // A file that cannot be read is no fault of the new rows.
    const theirs = await planRead([data], { options: { path }, context }, 'sample').then(
      (plan) => plan.schema,
      (error: unknown) => (error instanceof JobError ? [] : Promise.reject(error)),
    );
    const [present, added] = mergeFields(theirs, ours).conflict ?? [];
    if (present && added) {
      const types = `${typeName(present.type)} in ${file.name}, but ${typeName(added.type)} in this sink`;
      throw new RunError(
        `Cannot add to ${output.path}: the column ${present.name} is ${types}, so the folder could not be read.`,
        {
          errorClass: 'CANNOT_MERGE_SCHEMAS',
          hint: 'Cast the column, or use "mode: overwrite".',
        },
      );
    }
    seen = mergeFields(seen, theirs).fields;
    if (schemaDdl(mergeFields(seen, ours).fields) === schemaDdl(seen)) return;
  }
}
