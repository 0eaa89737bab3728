// What a table has gained since a run or a batch last read it.

import { RunError, schemaDdl } from '../../../core/kit.ts';
import type { AddFile, Metadata } from '../log/actions.ts';
import { type Commit, readCommits } from '../log/commits.ts';
import { checkReadable } from '../log/features.ts';
import type { LogListing } from '../log/listing.ts';
import { deltaSchemaOf, fromDeltaSchema } from '../log/schema.ts';
import { type Snapshot, snapshotOf } from '../log/snapshot.ts';
import { keepsColumns, metadataAt } from './earlier-columns.ts';
import type { DeltaSourceOptions } from './options.ts';

/** How far a table has been read. Plain JSON, which a stream's checkpoint holds. */
export interface Position {
  /** The id in the table's metadata. */
  readonly table: string;
  readonly version: number;
  /** Set if only so many of that version's files have been read. */
  readonly taken?: number;
  /** Those files are all that the table then had, and not those that the commit added. */
  readonly whole?: boolean;
}

export interface Changes {
  readonly files: readonly AddFile[];
  readonly position: Position;
  readonly notes: readonly string[];
}

const START_OVER = 'To read the whole table again, run once with --full-refresh, or give a stream a new checkpoint.';

/** The files past a position, up to the log's latest version. They will be read with the columns of `snapshot`. */
export async function changesAfter(
  log: LogListing,
  snapshot: Snapshot,
  after: Position | undefined,
  options: DeltaSourceOptions,
): Promise<Changes> {
  const { startingVersion, maxFilesPerTrigger: most = Infinity } = options;
  const table = snapshot.metadata.id;
  let position: Position =
    after ??
    (startingVersion === undefined
      ? { table, version: snapshot.version, taken: 0, whole: true }
      : { table, version: startingVersion - 1 });
  if (after && (after.table !== table || after.version > log.latest)) throw replaced(log);
  if (position.version > log.latest) {
    throw new RunError(`${log.shown} ends at version ${log.latest}, so it cannot be read from ${startingVersion} on.`);
  }
  const files: AddFile[] = [];
  const notes: string[] = [];
  /** The versions whose columns must be checked: the first that gives files, and the first after each change. */
  const origins = new Map<number, Metadata | undefined>();
  let redefined: Metadata | undefined;
  /** Tells whether there is room for more. */
  function take(version: number, added: readonly AddFile[], whole?: boolean): boolean {
    const start = (version === position.version && position.taken) || 0;
    const taken = Math.min(added.length, start + most - files.length);
    if (taken > start && (files.length === 0 || redefined)) {
      origins.set(version, redefined);
      redefined = undefined;
    }
    for (const file of added.slice(start, taken)) files.push(file);
    position = taken < added.length ? { table, version, taken, whole } : { table, version };
    return files.length < most;
  }

  if (position.whole) {
    const { version } = position;
    const first = version === snapshot.version ? snapshot : await snapshotOf(log, { version });
    redefined = first.metadata;
    take(version, first.files.toSorted(byAge), true);
  }
  const next = position.version + (position.taken === undefined ? 1 : 0);
  for await (const commit of files.length < most ? readCommits(log, next) : []) {
    const fault = faultIn(commit, log, snapshot, options);
    // A stream publishes what came before the fault, and meets it again in its next batch.
    if (fault && options.stream && files.length > 0) break;
    if (fault) throw fault;
    redefined = commit.actions.find(({ metaData }) => metaData)?.metaData ?? redefined;
    const isSkipped = removesRows(commit);
    if (isSkipped) notes.push(`Version ${commit.version} of ${log.shown} changes or deletes rows, and is passed over.`);
    if (!take(commit.version, isSkipped ? [] : addedBy(commit))) break;
  }
  for (const [version, metadata] of origins) {
    if (version >= snapshot.version || keepsColumns(metadata ?? (await metadataAt(log, version)), snapshot.metadata))
      continue;
    throw new RunError(
      `Version ${version} of ${log.shown} has rows that are still unread, and their columns have been replaced since.`,
      {
        errorClass: 'DELTA_SCHEMA_CHANGED',
        hint: START_OVER,
      },
    );
  }
  return { files, position, notes };
}

/** The order must not depend on whether the files came from a checkpoint. */
const byAge = (a: AddFile, b: AddFile) => a.modificationTime - b.modificationTime || (a.path < b.path ? -1 : 1);

/** A compaction moves rows, and changes no data. */
const addedBy = ({ actions }: Commit) => actions.flatMap(({ add }) => (add?.dataChange ? [add] : []));
const removesRows = ({ actions }: Commit) => actions.some(({ remove }) => remove?.dataChange);

const replaced = ({ shown }: LogListing) =>
  new RunError(`${shown} is not the table that was read before: it has been deleted and made again.`, {
    errorClass: 'DIFFERENT_DELTA_TABLE_READ_BY_STREAMING_SOURCE',
    hint: START_OVER,
  });

const layoutOf = (metadata: Metadata) =>
  [undefined, 'name' as const]
    .map((mapping) => schemaDdl(fromDeltaSchema(deltaSchemaOf(metadata), mapping)))
    .concat(metadata.partitionColumns)
    .join('\n');

function faultIn(
  commit: Commit,
  log: LogListing,
  snapshot: Snapshot,
  { skipChangeCommits, ignoreDeletes }: DeltaSourceOptions,
): RunError | undefined {
  const place = `Version ${commit.version} of ${log.shown}`;
  const isChange = removesRows(commit);
  for (const { protocol, metaData } of commit.actions) {
    if (protocol) checkReadable(protocol, snapshot.metadata, log.shown);
    if (!metaData || commit.version <= snapshot.version) continue;
    if (metaData.id !== snapshot.metadata.id) return replaced(log);
    const errorClass = 'DELTA_SCHEMA_CHANGED';
    if (layoutOf(metaData) !== layoutOf(snapshot.metadata))
      return new RunError(`${place} changes the columns.`, { errorClass, hint: 'Start the stream again.' });
  }
  const onlyDeletes = addedBy(commit).length === 0;
  if (!isChange || skipChangeCommits || (ignoreDeletes && onlyDeletes)) return undefined;
  const operation = commit.actions.find(({ commitInfo }) => commitInfo)?.commitInfo?.operation;
  return new RunError(
    `${place} ${onlyDeletes ? 'deletes' : 'changes or deletes'} rows${operation ? ` (${operation})` : ''}, and only added rows can be passed on.`,
    {
      errorClass: onlyDeletes ? 'DELTA_SOURCE_IGNORE_DELETE' : 'DELTA_SOURCE_TABLE_IGNORE_CHANGES',
      hint: `Set \`skipChangeCommits: true\` to pass over such commits, with all the rows that they add. ${START_OVER}`,
    },
  );
}
