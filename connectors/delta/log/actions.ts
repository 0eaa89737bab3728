// The actions of Delta's log, as its JSON spells them. A field that is null there is absent here.

export type Properties = Readonly<Record<string, string>>;

export interface Protocol {
  readonly minReaderVersion: number;
  readonly minWriterVersion: number;
  readonly readerFeatures?: readonly string[];
  readonly writerFeatures?: readonly string[];
}

export interface Metadata {
  readonly id: string;
  readonly name?: string;
  readonly description?: string;
  readonly format: { readonly provider: string; readonly options?: Properties };
  readonly schemaString: string;
  readonly partitionColumns: readonly string[];
  readonly configuration: Properties;
  readonly createdTime?: number;
}

export interface DeletionVector {
  /** In a file named by a UUID, inline, or in a file at an absolute path. */
  readonly storageType: 'u' | 'i' | 'p';
  readonly pathOrInlineDv: string;
  readonly offset?: number;
  readonly sizeInBytes: number;
  readonly cardinality: number;
}

/** By the physical names of the columns. An empty text is NULL too. */
export type PartitionValues = Readonly<Record<string, string | null>>;

interface FileAction {
  /** A URI, so it is encoded. It is absolute, or starts at the table's folder. */
  readonly path: string;
  readonly dataChange: boolean;
  /** JSON, with the physical names of the columns. */
  readonly stats?: string;
  readonly tags?: Properties;
  readonly deletionVector?: DeletionVector;
  readonly baseRowId?: number;
  readonly defaultRowCommitVersion?: number;
}

export interface AddFile extends FileAction {
  readonly partitionValues: PartitionValues;
  readonly size: number;
  readonly modificationTime: number;
  readonly clusteringProvider?: string;
}

export interface RemoveFile extends FileAction {
  readonly deletionTimestamp?: number;
  readonly extendedFileMetadata?: boolean;
  readonly partitionValues?: PartitionValues;
  readonly size?: number;
}

export interface Transaction {
  readonly appId: string;
  readonly version: number;
  readonly lastUpdated?: number;
}

export interface DomainMetadata {
  readonly domain: string;
  readonly configuration: string;
  readonly removed: boolean;
}

export interface CommitInfo {
  readonly timestamp?: number;
  readonly inCommitTimestamp?: number;
  readonly operation?: string;
  readonly [key: string]: unknown;
}

/** One line of a commit, or one row of a checkpoint. It has one of these. */
export interface Action {
  readonly protocol?: Protocol;
  readonly metaData?: Metadata;
  readonly add?: AddFile;
  readonly remove?: RemoveFile;
  readonly txn?: Transaction;
  readonly domainMetadata?: DomainMetadata;
  readonly commitInfo?: CommitInfo;
  readonly sidecar?: { readonly path: string };
}

/** A path as a file system spells it. Early writers left some `%` unencoded. */
export function decodePath(uri: string): string {
  if (!uri.includes('%')) return uri;
  return uri.replace(/(?:%[0-9a-f]{2})+/gi, (run) => Buffer.from(run.replaceAll('%', ''), 'hex').toString());
}

/** What tells the files of a table apart: one path may be removed, and added with another deletion vector. */
export function fileKey({ path, deletionVector: vector }: AddFile | RemoveFile): string {
  // Writers differ in how they spell an absolute path on a disk.
  const plain = decodePath(path).replace(/^file:\/+/, '/');
  return vector ? `${plain}\0${vector.storageType}${vector.pathOrInlineDv}@${vector.offset ?? ''}` : plain;
}

const REQUIRED: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  protocol: { minReaderVersion: 'number', minWriterVersion: 'number' },
  metaData: { id: 'string' },
  add: { path: 'string', size: 'number' },
  remove: { path: 'string' },
  txn: { appId: 'string', version: 'number' },
  domainMetadata: { domain: 'string' },
  commitInfo: {},
  sidecar: { path: 'string' },
};

const DEFAULTS: Readonly<Record<string, object>> = {
  metaData: { partitionColumns: [], configuration: {} },
  add: { partitionValues: {}, modificationTime: 0, dataChange: true },
  remove: { dataChange: true },
};

type Members = Record<string, unknown>;

const isObject = (value: unknown): value is Members => typeof value === 'object' && value !== null;

function plainMembers(members: Members, plain: Members = {}): Members {
  for (const [key, value] of Object.entries(members)) {
    if (value === null || value === undefined) continue;
    if (key === 'deletionVector' && isObject(value)) {
      if (value.storageType) plain[key] = plainMembers(value);
    } else plain[key] = typeof value === 'bigint' ? Number(value) : value;
  }
  return plain;
}

/** The actions in a parsed line or row. Unknown ones are passed over, as the protocol asks. Throws for a broken one. */
export function actionsIn(record: unknown): Action[] {
  if (!isObject(record)) throw new Error('it is not an object');
  return Object.entries(record).flatMap(([kind, members]) => {
    if (!Object.hasOwn(REQUIRED, kind) || !isObject(members)) return [];
    const action = plainMembers(members, { ...DEFAULTS[kind] });
    const lacking = Object.entries(REQUIRED[kind]!).find(([key, type]) => typeof action[key] !== type);
    if (lacking) throw new Error(`its ${kind} action has no ${lacking[0]}`);
    return [{ [kind]: action }];
  });
}
