import type { Explanation } from '../plan/explain/index.ts';
import type { CheckReport } from './checks.ts';
import type { StageTiming } from './progress.ts';
import type { SinkReport } from './publication.ts';
import type { SourceReport } from './rejects.ts';
import type { StreamReport } from './stream/tally.ts';

export interface RunReport {
  readonly version: 1;
  readonly job: string;
  readonly runId: string;
  /** Those that hold no secret. */
  readonly params: Readonly<Record<string, string>>;
  readonly status: 'succeeded' | 'failed';
  /** An ISO instant. */
  readonly started: string;
  readonly seconds: number;
  /** Those that have `rejects`. */
  readonly sources: Readonly<Record<string, SourceReport>>;
  /** What was published. After a failure that is nothing, or a stream's earlier batches. */
  readonly sinks: Readonly<Record<string, SinkReport>>;
  readonly accumulators: Readonly<Record<string, number>>;
  /** Those that were run. */
  readonly checks: readonly CheckReport[];
  /** Of a stream, those of its last batch. */
  readonly stages: readonly StageTiming[];
  readonly stream?: StreamReport;
  /** Absent if the run did not get as far. */
  readonly plan?: Explanation;
  readonly error?: { readonly message: string; readonly errorClass?: string };
}
