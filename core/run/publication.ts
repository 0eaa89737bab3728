import { resolveMode } from '../connector/save-mode.ts';
import { type DisplaySink, hasTarget, type Sink } from '../connector/sink.ts';
import type { Computation, Engine } from '../engines/engine.ts';
import type { Dataset, Plan, PlannedSink } from '../plan/plan.ts';
import type { Cancellation } from './cancellation.ts';
import { atSink, Commit, cleanUpSinks, type NamedSink } from './commit.ts';
import { type ProgressLog, secondsSince } from './progress.ts';
import type { JournalEntry } from './state/journal.ts';
import type { StoredFile } from './state/stored-file.ts';

/** What a command wants done: the spec's sinks, or the screen of `show` and `sql`. */
export interface Delivery extends Pick<Plan, 'sinks' | 'broadcasts'> {
  readonly gates?: readonly PublishGate[];
  /** Whether this sink is left as it is if it gets no rows. */
  skipsEmpty?(sink: PlannedSink): boolean;
  /** Records these sinks, before anything is staged for them. */
  journal?(sinks: readonly NamedSink[]): JournalEntry;
}

/** Reads from the same computation as the sinks, once they are staged. If it throws, nothing is published. */
export interface PublishGate {
  readonly datasets: readonly Dataset[];
  /** Asked before anything is staged: whether this sink is to be left as it is. */
  spares?(sink: PlannedSink, computation: Computation, progress: ProgressLog): Promise<boolean>;
  /** Gives the state that is to be stored if, and only if, the sinks are published. */
  inspect(
    computation: Computation,
    progress: ProgressLog,
    skipped: readonly PlannedSink[],
  ): Promise<readonly StoredFile[]>;
}

export interface SinkReport {
  readonly location: string;
  /** `skipped` when the mode is `ignore` and the target exists, or `overwrite` and no incremental source has news. */
  readonly status: 'written' | 'skipped';
  readonly rows: number;
  readonly seconds: number;
}

export type Published = Pick<Publication, 'reports' | 'accumulators'>;

/** Sinks that have all been staged, so that a failure up to here has left every target as it was. */
export class Publication {
  readonly reports = new Map<string, SinkReport>();
  readonly #progress: ProgressLog;
  readonly #begun: PlannedSink[] = [];
  readonly #state: StoredFile[] = [];
  #entry?: JournalEntry;
  #computation?: Computation;

  static async stage(delivery: Delivery, engine: Promise<Engine>, progress: ProgressLog): Promise<Publication> {
    const publication = new Publication(progress);
    try {
      await publication.#stage(delivery, engine);
      return publication;
    } catch (error) {
      const traced = (await publication.#computation?.trace(error)) ?? error;
      await publication.#cleanUp(publication.#commitOfTargets());
      throw traced;
    }
  }

  private constructor(progress: ProgressLog) {
    this.#progress = progress;
  }

  get accumulators(): ReadonlyMap<string, number> {
    return this.#computation!.accumulators;
  }

  /** Commits the targets, and then prints. Once it has begun, only the printing can be cancelled. */
  async publish(cancellation: Cancellation): Promise<void> {
    const commit = this.#commitOfTargets();
    try {
      await cancellation.hold(() =>
        commit.publish(this.#state, (named) => this.#timed(named, () => named.sink.publishing.commit())),
      );
      for (const screen of this.#screens()) await this.#timed(screen, () => screen.sink.publishing.show());
    } finally {
      await this.#cleanUp(commit);
    }
  }

  async #stage(
    { sinks, broadcasts, gates = [], journal, skipsEmpty }: Delivery,
    engine: Promise<Engine>,
  ): Promise<void> {
    const writing: PlannedSink[] = [];
    for (const planned of sinks) {
      this.reports.set(planned.name, { location: planned.sink.location, status: 'skipped', rows: 0, seconds: 0 });
      if (await atSink(planned, () => willWrite(planned.sink))) writing.push(planned);
    }
    const datasets = [...writing.map((planned) => planned.from), ...gates.flatMap((each) => each.datasets)];
    const computation = await (await engine).plan(datasets, broadcasts);
    this.#computation = computation;
    for (const gate of gates) {
      for (const planned of [...writing])
        if (await gate.spares?.(planned, computation, this.#progress)) writing.splice(writing.indexOf(planned), 1);
    }
    const skipped = sinks.filter((planned) => !writing.includes(planned));
    this.#entry = journal?.(writing.filter(storesRows));
    for (const planned of writing) {
      const { name, sink } = planned;
      const start = performance.now();
      this.#begun.push(planned);
      const rows = await this.#progress.stage(`write ${name}`, () =>
        atSink(planned, () => stageSink(planned, computation)),
      );
      this.reports.set(name, { location: sink.location, status: 'written', rows, seconds: secondsSince(start) });
      if (rows === 0 && skipsEmpty?.(planned)) {
        await atSink(planned, () => sink.cleanUp());
        this.#begun.pop();
        this.#entry?.leaveOut(name);
      }
    }
    for (const gate of gates) this.#state.push(...(await gate.inspect(computation, this.#progress, skipped)));
  }

  async #timed(named: NamedSink<Sink>, work: () => Promise<void>): Promise<void> {
    const start = performance.now();
    await atSink(named, work);
    const report = this.reports.get(named.name)!;
    this.reports.set(named.name, { ...report, seconds: secondsSince(start - 1000 * report.seconds) });
  }

  #commitOfTargets(): Commit {
    return new Commit(this.#begun.filter(storesRows), this.#progress, this.#entry);
  }

  #screens(): NamedSink<DisplaySink>[] {
    return this.#begun.filter((planned): planned is PlannedSink & NamedSink<DisplaySink> => !hasTarget(planned.sink));
  }

  async #cleanUp(commit: Commit): Promise<void> {
    await commit.cleanUp();
    await cleanUpSinks(this.#screens(), this.#progress);
    await this.#computation?.release();
  }
}

const storesRows = (planned: PlannedSink): planned is PlannedSink & NamedSink => hasTarget(planned.sink);

async function willWrite(sink: Sink): Promise<boolean> {
  if (!hasTarget(sink)) return true;
  const existing = await sink.prepare();
  return resolveMode(sink, existing) === 'write';
}

async function stageSink({ name, from, sink, place }: PlannedSink, computation: Computation): Promise<number> {
  if (from.kind === 'view' && from.model && sink.stageFiles) {
    await sink.stageFiles(await computation.filesOf(from.model));
    return from.model.stages.length;
  }
  if (from.kind !== 'elements') return sink.stage(computation.rows(from));
  const elements = computation.elements(from, { name: `write ${name}`, place: place! });
  if (sink.stageElements) return sink.stageElements(elements);
  const rows = await elements.rows();
  sink.accept(rows.schema);
  return sink.stage(rows);
}
