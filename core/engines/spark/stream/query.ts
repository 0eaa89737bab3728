import type { ClusterQuery } from '../../../connector/cluster-stream.ts';
import { messageOf, RunError } from '../../../errors.ts';
import type { StreamSpec } from '../../../spec/spec.ts';
import { pairsOf, type QueryCommand } from '../connect/messages.ts';
import { type ConnectSession, sql } from '../connect/session.ts';

/** How long one look at a running query waits for its end, in milliseconds. */
const WAIT = 400;
/** Spark's file sink does not count its rows, so the query does. */
const METRIC = 'written';

/** What we read of Spark's `StreamingQueryProgress`. */
interface Progress {
  readonly batchId: number;
  readonly timestamp: string;
  readonly durationMs: { readonly addBatch?: number; readonly triggerExecution?: number };
  readonly observedMetrics?: { readonly [METRIC]?: { readonly values: readonly number[] } };
}

export interface QueryBatch {
  readonly id: number;
  /** An ISO instant. */
  readonly started: string;
  readonly seconds: number;
  readonly rows: number;
}

export interface QueryStart {
  /** Has the query's columns as c0, c1... */
  readonly view: string;
  readonly checkpoint: string;
  readonly trigger: StreamSpec['trigger'];
}

/** A query of Structured Streaming. No call can be cancelled, since a query that we lost track of would run for ever. */
export class RunningQuery {
  #latest?: string;
  #told = -1;

  static async start(session: ConnectSession, { outlet, mode }: ClusterQuery, start: QueryStart) {
    const { view, checkpoint, trigger } = start;
    const metrics = [{ expressionString: { expression: 'count(1) AS rows' } }];
    const rows = sql(`SELECT ${outlet.values.join(', ')} FROM ${view}`);
    const startStream = {
      input: { collectMetrics: { input: rows, name: METRIC, metrics } },
      format: outlet.format,
      path: outlet.path,
      partitionBy: outlet.partitionBy,
      options: pairsOf({ ...outlet.options, checkpointLocation: checkpoint }),
      outputMode: mode,
      ...(trigger === 'availableNow' ? { availableNow: true } : { interval: `${trigger} milliseconds` }),
    };
    const responses = await session.command({ startStream }, { cancellable: false });
    const id = responses.find(({ streamStarted }) => streamStarted)?.streamStarted?.query;
    if (!id) throw new RunError('Spark did not say which query it started.');
    return new RunningQuery(session, id);
  }

  private constructor(
    private readonly session: ConnectSession,
    private readonly id: QueryCommand['query'],
  ) {}

  /** Waits a moment. Throws the query's failure, if that is how it ended. */
  async hasEnded(): Promise<boolean> {
    const answer = await this.#ask({ awaitEnd: { timeout: WAIT } }).catch(explainLostOffsets);
    return answer?.awaited?.ended === true;
  }

  /** Those that were committed since the last call. Spark remembers 100. */
  async newBatches(): Promise<QueryBatch[]> {
    const [latest] = (await this.#ask({ lastProgress: true }))?.progress?.json ?? [];
    if (latest === this.#latest) return [];
    this.#latest = latest;
    const batches = ((await this.#ask({ recentProgress: true }))?.progress?.json ?? [])
      .map((json) => JSON.parse(json) as Progress)
      // A query that waits for data reports that too.
      .filter(({ batchId, durationMs }) => batchId > this.#told && durationMs.addBatch !== undefined);
    this.#told = batches.at(-1)?.batchId ?? this.#told;
    return batches.map(({ batchId, timestamp, durationMs, observedMetrics }) => ({
      id: batchId,
      started: timestamp,
      seconds: (durationMs.triggerExecution ?? 0) / 1000,
      rows: observedMetrics?.[METRIC]?.values[0] ?? 0,
    }));
  }

  async stop(): Promise<void> {
    await this.#ask({ stop: true });
  }

  async #ask(command: QueryCommand) {
    const responses = await this.session.command({ stream: { ...command, query: this.id } }, { cancellable: false });
    return responses.find(({ streamAnswer }) => streamAnswer)?.streamAnswer;
  }
}

function explainLostOffsets(error: unknown): never {
  if (!messageOf(error).includes('Offsets committed out of order')) throw error;
  throw new RunError(`Spark cannot go on from the checkpoint of a socket. ${messageOf(error)}`, {
    hint: 'Start over with another checkpoint, or run the job without --master.',
    cause: error,
  });
}
