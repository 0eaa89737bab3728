import { join } from 'node:path/posix';
import { parquetWriteBuffer, type SchemaElement } from 'hyparquet-writer';
import { canRename, draftOf, type WritableFileSystem } from '../../stores/file-system.ts';
import type { Action } from '../log/actions.ts';
import { commitPath, LOG_FOLDER } from '../log/listing.ts';
import { loadSnapshot } from '../log/snapshot.ts';

type Shape = 'text' | 'int' | 'long' | 'boolean' | 'texts' | 'properties' | { readonly [field: string]: Shape };

const FILE = {
  path: 'text',
  partitionValues: 'properties',
  size: 'long',
  dataChange: 'boolean',
  tags: 'properties',
  deletionVector: {
    storageType: 'text',
    pathOrInlineDv: 'text',
    offset: 'int',
    sizeInBytes: 'int',
    cardinality: 'long',
  },
} as const;

const COLUMNS = {
  txn: { appId: 'text', version: 'long', lastUpdated: 'long' },
  add: { ...FILE, modificationTime: 'long', stats: 'text' },
  remove: { ...FILE, deletionTimestamp: 'long', extendedFileMetadata: 'boolean' },
  metaData: {
    id: 'text',
    name: 'text',
    description: 'text',
    format: { provider: 'text', options: 'properties' },
    schemaString: 'text',
    partitionColumns: 'texts',
    configuration: 'properties',
    createdTime: 'long',
  },
  protocol: { minReaderVersion: 'int', minWriterVersion: 'int', readerFeatures: 'texts', writerFeatures: 'texts' },
  domainMetadata: { domain: 'text', configuration: 'text', removed: 'boolean' },
} as const satisfies Shape;

const TEXT = { type: 'BYTE_ARRAY', converted_type: 'UTF8' } as const;
const PLAIN = { text: TEXT, int: { type: 'INT32' }, long: { type: 'INT64' }, boolean: { type: 'BOOLEAN' } } as const;

function elementsOf(name: string, shape: Shape): SchemaElement[] {
  const own = { name, repetition_type: 'OPTIONAL' } as const;
  if (typeof shape === 'object') {
    const fields = Object.entries(shape);
    return [{ ...own, num_children: fields.length }, ...fields.flatMap((field) => elementsOf(...field))];
  }
  if (shape === 'texts') {
    const list = { name: 'list', repetition_type: 'REPEATED', num_children: 1 } as const;
    return [{ ...own, converted_type: 'LIST', num_children: 1 }, list, ...elementsOf('element', 'text')];
  }
  if (shape !== 'properties') return [{ ...own, ...PLAIN[shape] }];
  return [
    { ...own, converted_type: 'MAP', num_children: 1 },
    { name: 'key_value', repetition_type: 'REPEATED', num_children: 2 },
    { name: 'key', repetition_type: 'REQUIRED', ...TEXT },
    ...elementsOf('value', 'text'),
  ];
}

/** The Parquet writer takes 64 bits only as a bigint. */
function stored(value: unknown, shape: Shape): unknown {
  if (value === undefined || value === null) return null;
  if (typeof shape !== 'object') return shape === 'long' ? BigInt(value as number) : value;
  const members = value as Record<string, unknown>;
  return Object.fromEntries(Object.entries(shape).map(([name, inner]) => [name, stored(members[name], inner)]));
}

/** Stores the table's whole state at a version, so that readers need not replay the commits up to it. */
export async function writeCheckpoint(fileSystem: WritableFileSystem, path: string, version: number): Promise<void> {
  const { protocol, metadata, files, tombstones, transactions, domains } = (await loadSnapshot(fileSystem, path, {
    version,
  }))!;
  const actions: Action[] = [
    { protocol },
    { metaData: { ...metadata, format: { options: {}, ...metadata.format } } },
    ...[...transactions.values()].map((txn) => ({ txn })),
    ...[...domains.values()].map((domainMetadata) => ({ domainMetadata })),
    ...files.map((add) => ({ add: { ...add, dataChange: false } })),
    ...tombstones.map((remove) => ({ remove: { ...remove, dataChange: false } })),
  ];
  const [root, ...elements] = elementsOf('checkpoint', COLUMNS);
  const columnData = Object.entries(COLUMNS).map(([name, shape]) => ({
    name,
    data: actions.map((action) => stored(action[name as keyof Action], shape)),
    offsetIndex: false,
  }));
  const schema = [{ ...root!, repetition_type: undefined }, ...elements];
  const bytes = Buffer.from(parquetWriteBuffer({ columnData, schema, statistics: false, rowGroupSize: 50_000 }));
  if (!(await fileSystem.create(commitPath(path, version).replace(/json$/, 'checkpoint.parquet'), bytes))) return;

  const hint = JSON.stringify({
    version,
    size: actions.length,
    sizeInBytes: bytes.length,
    numOfAddFiles: files.length,
  });
  const last = join(path, LOG_FOLDER, '_last_checkpoint');
  if (!canRename(fileSystem)) return fileSystem.write(last, hint);
  const draft = draftOf(last);
  await fileSystem.write(draft, hint);
  await fileSystem.rename(draft, last);
}
