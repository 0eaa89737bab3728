import type * as z from 'zod';
import type { ConnectorContext, Target } from '../../core/kit.ts';
import type { FileSystem, FileSystemAddress } from './file-system.ts';

export interface Location<Address = FileSystemAddress> {
  readonly address: Address;
  /** Absolute. Glob characters are left as they are. */
  readonly path: string;
}

export type Surroundings = Pick<ConnectorContext, 'folder' | 'env' | 'runId' | 'config' | 'cluster'>;

/** A place that holds files, under URLs of its own. */
export interface Store<Address extends FileSystemAddress = FileSystemAddress, Options = object> {
  /** The `kind` of its addresses. */
  readonly kind: Address['kind'];
  /** Ends a sentence such as "the path is on ...". */
  readonly title: string;
  readonly schemes: readonly string[];
  /** What a source or sink takes when a path of it lies here. None has a default, so other stores can refuse them. */
  readonly options: z.ZodRawShape;
  readonly needsServer: boolean;
  /** Names one of the committers of the file sink. Absent where nothing can be written. */
  readonly commitsBy?: 'rename' | 'upload';
  /** Each URL, which may have a query, is one file. This machine fetches it once in a run, for a cluster too. */
  readonly fetched?: boolean;
  /** Does no I/O. */
  locate(url: string, options: Options, surroundings: Surroundings): Location<Address>;
  /** Refuses options that cannot serve all the addresses of one source. */
  check?(addresses: readonly Address[], options: Options): void;
  /** The same for all paths that lead to one place. */
  target(location: Location<Address>): Promise<Target>;
  open(address: Address, signal?: AbortSignal): Promise<FileSystem>;
  /** Whether Spark may find a path that this machine has not found, or has failed to look up. */
  sparkMayFind?(url: string, failure?: unknown): boolean;
  /** A cluster need not be able to open it. What the executors cannot read or write, this machine does. */
  readonly optionalOnSpark?: boolean;
  /** Those of its options that are passed on to Spark. */
  readonly sparkFollows?: readonly string[];
  /** Fails if the job's `config` asks for something there that only Spark does. */
  checkFollowed?(address: Address): void;
}

/** Checks a declaration, and forgets its own types: the registry gives it only its own addresses. */
export const defineStore = <Address extends FileSystemAddress, Options = object>(
  store: Store<Address, Options>,
): Store => store as unknown as Store;
