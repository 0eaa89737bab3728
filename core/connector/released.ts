// The shapes that `defineConnector` took in the first release. The package's main entry still exports them.
import type { Relation } from '../sql/relation.ts';
import type { Schema } from '../sql/types.ts';
import type { Value } from '../task/operation.ts';
import type { TaskCall } from '../task/task.ts';
import type * as current from './connector.ts';
import type { Database } from './database.ts';
import type { Details } from './description.ts';
import type * as streams from './feed.ts';
import type { TakenFiles } from './file-memory.ts';
import type { Split as LocalSplit, ScanRequest, SourceFilter } from './scan.ts';
import type { ElementData, FileTree, SinkData } from './sink-data.ts';
import type { ElementSource } from './source.ts';

export interface Connector<SourceOptions = unknown, SinkOptions = unknown>
  extends Omit<current.Connector, 'source' | 'sink'> {
  readonly source?: SourceDeclaration<SourceOptions>;
  readonly sink?: SinkDeclaration<SinkOptions>;
}

export interface SourceDeclaration<Options>
  extends Omit<current.SourceDeclaration<Options>, 'open'>,
    Declaration<Options, Source | InlineSource> {}

export interface SinkDeclaration<Options>
  extends Omit<current.SinkDeclaration<Options>, 'open'>,
    Declaration<Options, Sink> {}

export interface Declaration<Options, Opened> extends Omit<current.Declaration<Options, Opened>, 'open'> {
  open(options: Options, context: ConnectorContext): Opened | Promise<Opened>;
}

export const defineConnector = <SourceOptions, SinkOptions>(
  connector: Connector<SourceOptions, SinkOptions>,
): Connector<SourceOptions, SinkOptions> => connector;

export interface ConnectorContext extends current.ConnectorContext {
  /** For a sink that takes up a dead run's work: what that run's sink described. */
  readonly resumed?: Details;
}

export type Feed = streams.Feed<Source | InlineSource>;
export type Advance = streams.Advance<Source | InlineSource>;
export type Split = LocalSplit | TaskCall;

export type InlineSource = Pick<Source, 'feed'> &
  (
    | { readonly relation: Relation }
    | { readonly modelFiles: FileTree }
    | { readonly elements: readonly Value[]; readonly partitions?: number }
  );

export interface Source {
  readonly location: string;
  readonly needsServer?: boolean;
  readonly rereadable?: boolean;
  readonly partitions?: number;
  readonly elements?: ElementSource;
  readonly feed?: Feed;
  schema(): Promise<Schema>;
  describe(request: ScanRequest): Details;
  splits?(request: ScanRequest): Promise<readonly Split[]>;
  query?(request: ScanRequest, database: Database): Promise<string>;
  clusterQuery?(request: ScanRequest): Promise<string>;
  reconsider?(failure: Error): Promise<boolean>;
  readonly guessed?: boolean;
  readonly rejects?: Rejects;
  takenFiles?(scans: readonly (readonly SourceFilter[])[]): TakenFiles;
}

export interface Rejects {
  readonly location: string;
  readonly count: number;
  readonly complete: boolean;
  readonly overflowed: boolean;
  checkApart(written: readonly string[], read: readonly string[]): Promise<void>;
  keep(): Promise<void>;
}

export interface Sink {
  readonly location: string;
  describe(): Details;
  accept?(schema: Schema): void;
  prepare?(): Promise<'write' | 'skip'>;
  stage(data: SinkData): Promise<number>;
  stageElements?(data: ElementData): Promise<number>;
  stageFiles?(files: FileTree): Promise<void>;
  readonly resumable?: boolean;
  isStaged?(): Promise<boolean>;
  readonly upserts?: boolean;
  commit(): Promise<void>;
  rollBack?(): Promise<void>;
  cleanUp(): Promise<void>;
}
