import type { Sink } from '../connector/sink.ts';
import { canResume, canRollBack, type Publishing, type TargetSink } from '../connector/sink.ts';
import { CommitUnknown, JobError, messageOf, type Place, placed, RunError } from '../errors.ts';
import type { ProgressLog } from './progress.ts';
import type { JournalEntry } from './state/journal.ts';
import type { StoredFile } from './state/stored-file.ts';

export interface NamedSink<Kind extends Sink = TargetSink> {
  readonly name: string;
  readonly sink: Kind;
  readonly place?: Place;
}

/** What can be taken back goes first, and then what only this process can do. */
const TURN: Readonly<Record<Publishing['kind'], number>> = { reversible: 0, revocable: 0, once: 1, resumable: 2 };

/** Staged sinks on their way to being published: all of them or none, now or in the next run. */
export class Commit {
  readonly #sinks: readonly NamedSink[];
  /** The staging places hold what the next run needs in order to finish or to undo. */
  #pending = false;

  constructor(
    sinks: readonly NamedSink[],
    private readonly progress: ProgressLog,
    private readonly entry?: JournalEntry,
  ) {
    this.#sinks = sinks.toSorted((a, b) => TURN[a.sink.publishing.kind] - TURN[b.sink.publishing.kind]);
  }

  /** `commit` commits one sink. */
  async publish(state: readonly StoredFile[], commit: (sink: NamedSink) => Promise<void>): Promise<void> {
    // From here on another process could do the rest, so this is the point of no return.
    const decision = this.#sinks.findLastIndex(({ sink }) => !canResume(sink.publishing)) + 1;
    let done = 0;
    try {
      if (decision > 0) this.entry?.enter('undecided');
      for (; done < decision; done++) await commit(this.#sinks[done]!);
      this.entry?.enter('decided', state);
      for (; done < this.#sinks.length; done++) await commit(this.#sinks[done]!);
      this.entry?.publish();
    } catch (error) {
      const lasting =
        done === this.#sinks.length ||
        this.#sinks.slice(decision, done).some(({ sink }) => !canRollBack(sink.publishing));
      this.#pending = true;
      if (this.entry && (lasting || error instanceof CommitUnknown))
        throw withHint(error, 'The rows stay staged, and the next run finishes the publish first.');
      this.entry?.enter('undecided');
      await this.#rollBack(this.#sinks.slice(0, done + 1), error);
      throw error;
    }
  }

  /** Takes up where a dead run stopped. */
  async resume(): Promise<void> {
    const { phase } = this.entry!.record;
    this.#pending = true;
    if (phase === 'undecided') await this.#rollBack(this.#sinks);
    if (phase === 'decided') {
      for (const named of this.#sinks) {
        const { publishing } = named.sink;
        if (canResume(publishing)) await atSink(named, () => publishing.commit());
      }
      this.entry!.publish();
    }
    this.#pending = false;
  }

  /** The journal keeps its entry until every staging place is gone. */
  async cleanUp(): Promise<void> {
    if (this.#pending) return;
    if (await cleanUpSinks(this.#sinks, this.progress)) this.entry?.close();
  }

  async #rollBack(begun: readonly NamedSink[], cause?: unknown): Promise<void> {
    const faults: string[] = [];
    for (const { name, sink } of begun.toReversed()) {
      if (!canRollBack(sink.publishing)) continue;
      await sink.publishing
        .rollBack()
        .catch((fault) => faults.push(`Sink ${name} could not be rolled back: ${messageOf(fault)}`));
    }
    if (faults.length > 0) {
      const message = [...(cause ? [messageOf(cause)] : []), ...faults].join('\n');
      throw new RunError(message, {
        cause,
        hint: 'The old data is kept in its staging place, and the next run puts it back.',
      });
    }
    this.entry?.enter('staging');
    this.#pending = false;
  }
}

/** Answers whether every staging place is gone. */
export async function cleanUpSinks(sinks: readonly NamedSink<Sink>[], progress: ProgressLog): Promise<boolean> {
  let clear = true;
  for (const { name, sink } of sinks.toReversed()) {
    await sink.cleanUp().catch((error) => {
      clear = false;
      progress.warn(`Sink ${name} could not clear its staging place: ${messageOf(error)}`);
    });
  }
  return clear;
}

export function withHint(error: unknown, hint: string): unknown {
  if (error instanceof JobError)
    error.rewrite((fault) => ({ ...fault, hint: [fault.hint, hint].filter(Boolean).join(' ') }));
  return error;
}

/** Gives the sink's place to a failure that has none. */
export async function atSink<Result>({ name, place }: NamedSink<Sink>, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof Error && 'syscall' in error)
      throw new RunError(`Sink ${name} failed: ${error.message}`, { place, cause: error });
    throw placed(error, place);
  }
}
