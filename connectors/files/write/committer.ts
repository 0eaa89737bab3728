import type {
  ConnectorContext,
  ElementData,
  FileTree,
  Publishing,
  SinkData,
  Target,
  Turns,
} from '../../../core/kit.ts';
import type { SinkOptions } from './options.ts';
import type { Output } from './output.ts';

/** What a file sink is asked to write. `elements` are those of an RDD, which the format takes as they print or as they are. */
export type Content =
  | { readonly kind: 'rows'; readonly data: SinkData; readonly beside?: FileTree }
  | { readonly kind: 'elements'; readonly data: ElementData }
  | { readonly kind: 'files'; readonly files: FileTree };

/** How files are kept from readers and then published, which depends on what their store can do. */
export interface Committer {
  /** That of the sink's fingerprint, 1 by default. */
  readonly version?: number;
  readonly publishing: Publishing;
  readonly turns?: Turns;
  /** Fails if files could not be written there, and tells whether the target exists. */
  prepare(): Promise<boolean>;
  stage(content: Content): Promise<number>;
  /** What the last commit has replaced, relative to the target. */
  readonly replaced?: readonly string[];
  cleanUp(): Promise<void>;
}

/** What a committer knows of its sink. */
export interface CommittedSink {
  readonly target: Target;
  readonly singleFile: boolean;
  /** Settled only once the sink has seen its dataset. */
  readonly output: Output;
}

/** The context has a `cluster` only if the executors write the files. */
export type OpenCommitter = (
  options: SinkOptions,
  sink: CommittedSink,
  context: ConnectorContext,
) => Promise<Committer>;
