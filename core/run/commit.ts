import { canResume, canRollBack, type Publishing, type Sink } from '../connector/sink.ts';
import { CommitUnknown, messageOf, RunError } from '../errors.ts';
import { type NamedSink, withHint } from './named-sink.ts';
import type { ProgressLog } from './progress.ts';
import type { JournalEntry } from './state/journal.ts';
import type { StoredFile } from './state/state-folder.ts';
import { HeldTurns, type TurnSetting } from './turns.ts';

/** What can be taken back goes first, and then what only this process can do. */
const ORDER: Readonly<Record<Publishing['kind'], number>> = { reversible: 0, revocable: 0, once: 1, resumable: 2 };

export const inCommitOrder = (sinks: readonly NamedSink[]): NamedSink[] =>
  sinks.toSorted((a, b) => ORDER[a.sink.publishing.kind] - ORDER[b.sink.publishing.kind]);

/** Staged sinks on their way to being published: all of them or none, now or by a later run. */
export class Commit {
  readonly #sinks: readonly NamedSink[];
  readonly #turns: HeldTurns;
  /** The staging places hold what a later run needs in order to finish or to undo. */
  #pending = false;

  constructor(
    sinks: readonly NamedSink[],
    private readonly entry: JournalEntry,
    private readonly setting: TurnSetting,
  ) {
    this.#sinks = inCommitOrder(sinks);
    this.#turns = new HeldTurns(sinks, setting);
  }

  /** Waits for the turn at every target. Answers false if one has changed, so that the rows must be staged again. */
  async takeTurns(state: readonly StoredFile[]): Promise<boolean> {
    await this.#turns.take(this.#sinks, this.entry.ticketFor(this.#sinks, state));
    return this.#turns.ready();
  }

  /** `commit` commits one sink. */
  async publish(state: readonly StoredFile[], commit: (sink: NamedSink) => Promise<void>): Promise<void> {
    // From here on another process could do the rest, so this is the point of no return.
    const decision = this.#sinks.findLastIndex(({ sink }) => !canResume(sink.publishing)) + 1;
    let [done, spreading] = [0, false];
    try {
      if (decision > 0) await this.entry.enter('undecided');
      for (; done < decision; done++) await commit(this.#sinks[done]!);
      await this.entry.enter('decided', state);
      await this.#turns.decide();
      // A target that has not heard of the decision may be in other hands, which have asked the witness.
      spreading = true;
      await this.#turns.spread();
      spreading = false;
      for (; done < this.#sinks.length; done++) await commit(this.#sinks[done]!);
      await this.entry.publish();
    } catch (error) {
      const lasting =
        done === this.#sinks.length ||
        this.#sinks.slice(decision, done).some(({ sink }) => !canRollBack(sink.publishing));
      this.#pending = true;
      if (lasting || spreading || error instanceof CommitUnknown)
        throw withHint(error, 'The rows stay staged, and the next run finishes the publish first.');
      try {
        await this.#turns.revoke();
        await this.entry.enter('undecided');
      } catch {
        throw withHint(error, 'The rows stay staged, and the next run finishes or undoes the publish first.');
      }
      await rollBack(this.#sinks.slice(0, done + 1), error);
      await this.entry.enter('staging');
      this.#pending = false;
      throw error;
    }
  }

  /** The journal keeps its entry until every turn has ended, and every staging place is gone. */
  async cleanUp(): Promise<void> {
    const { progress } = this.setting;
    if (this.#pending) return this.#turns.leave();
    try {
      await this.#turns.release();
    } catch (error) {
      return progress.warn(`A target could not be handed on, so its next writer clears up: ${messageOf(error)}`);
    }
    if (await cleanUpSinks(this.#sinks, progress)) await this.entry.close();
  }
}

export async function rollBack(begun: readonly NamedSink[], cause?: unknown): Promise<void> {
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
