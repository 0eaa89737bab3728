import type { Fingerprint, TargetSink } from '../../connector/sink.ts';
import type { Target } from '../../connector/target.ts';
import type { Ticket } from '../../connector/turns.ts';
import { mask, maskTexts } from '../../spec/secrets.ts';
import type { Spec } from '../../spec/spec.ts';
import type { NamedSink } from '../named-sink.ts';
import { inTurnOrder } from '../turns.ts';
import type { StateFolder, StoredFile } from './state-folder.ts';

/**
 * How far a publish has come, which is what the next run must do about it:
 *
 * - `staging`: no target has been touched, so clear the staging places;
 * - `undecided`: take back what was committed, then clear;
 * - `decided`: if the witness agrees, commit the rest and move the state, and else as `undecided`;
 * - `published`: only clear.
 */
export type Phase = 'staging' | 'undecided' | 'decided' | 'published';

export interface SinkRecord {
  readonly name: string;
  readonly location: string;
  /** Format 1 had none, so there the location must do. */
  readonly target?: Target;
  readonly fingerprint?: Fingerprint;
}

export const recordOf = (name: string, sink: TargetSink, { secrets }: Spec): SinkRecord => ({
  name,
  ...maskTexts({ location: sink.location, target: sink.target, fingerprint: sink.fingerprint }, secrets),
});

/** Format 1 kept what a sink described to `explain`. Those details are version 1 of its fingerprint. */
interface FirstFormat extends Omit<JournalRecord, 'version' | 'sinks'> {
  readonly version: 1;
  readonly sinks: readonly { name: string; location: string; details?: Fingerprint['settings'] }[];
}

function migrated(record: JournalRecord | FirstFormat): JournalRecord {
  if (record.version === 2) return record;
  const sinks = record.sinks.map(({ details, ...sink }) => ({
    ...sink,
    fingerprint: details && { version: 1, settings: details },
  }));
  return { ...record, version: 2, sinks };
}

export interface JournalRecord {
  readonly version: 2;
  /** The run that holds the lock. */
  readonly owner: string;
  /** What the sinks name their staging places by. */
  readonly stagingId: string;
  readonly phase: Phase;
  /** Those that hold no secret. With them, the spec gives the same sinks again. */
  readonly params: Readonly<Record<string, string>>;
  readonly sinks: readonly SinkRecord[];
  /** The sink whose target records the decision. Absent if none takes turns, as none did in format 1. */
  readonly witness?: string;
  /** The state that moves with this publish. */
  readonly state: readonly StoredFile[];
}

/** The record of one publish, from before anything is staged until all is cleared. */
export class JournalEntry {
  static async begin(
    folder: StateFolder,
    spec: Spec,
    ids: Pick<JournalRecord, 'owner' | 'stagingId'>,
    sinks: readonly NamedSink[],
  ): Promise<JournalEntry> {
    const entry = new JournalEntry(folder, spec, {
      version: 2,
      ...ids,
      phase: 'staging',
      params: openParams(spec),
      sinks: sinks.map(({ name, sink }) => recordOf(name, sink, spec)),
      state: [],
    });
    await entry.#write();
    return entry;
  }

  /** Oldest first. */
  static async all(folder: StateFolder, spec: Spec): Promise<JournalEntry[]> {
    const entries: JournalEntry[] = [];
    for (const { name } of await folder.files('journal')) {
      const record = await folder.read<JournalRecord | FirstFormat>(`journal/${name}`, 2);
      if (record) entries.push(new JournalEntry(folder, spec, migrated(record)));
    }
    return entries;
  }

  /** Moves state with no sink. Some gateways replace a file in two steps, so on a server that takes an entry too. */
  static async moveState(folder: StateFolder, spec: Spec, runId: string, state: readonly StoredFile[]): Promise<void> {
    if (!folder.store.remote) {
      for (const file of state) await folder.write(file);
      return;
    }
    const record = { owner: runId, stagingId: runId, params: openParams(spec), sinks: [], state };
    const entry = new JournalEntry(folder, spec, { version: 2, phase: 'decided', ...record });
    await entry.#write();
    await entry.publish();
    await entry.close();
  }

  private constructor(
    private readonly folder: StateFolder,
    private readonly spec: Spec,
    public record: JournalRecord,
  ) {}

  get #path(): string {
    return `journal/${this.record.stagingId}.json`;
  }

  /** Chooses the witness, which the next phase records. */
  ticketFor(sinks: readonly NamedSink[], state: readonly StoredFile[]): Ticket {
    const [first] = inTurnOrder(sinks);
    const run = this.record.stagingId;
    this.record = { ...this.record, witness: first?.name };
    const witness = first && { run, sink: first.name, target: maskTexts(first.sink.target, this.spec.secrets) };
    const job = mask(this.spec.name, this.spec.secrets);
    return { version: 1, run, job, witness, remembered: sinks.length > 1 || state.length > 0 };
  }

  async enter(phase: Phase, state: readonly StoredFile[] = []): Promise<void> {
    this.record = { ...this.record, phase, state };
    await this.#write();
  }

  /** From the next phase on, or a later run would take this sink's missing staging place for lost rows. */
  leaveOut(sinkName: string): void {
    this.record = { ...this.record, sinks: this.record.sinks.filter(({ name }) => name !== sinkName) };
  }

  /** Every sink has committed. */
  async publish(): Promise<void> {
    for (const file of this.record.state) await this.folder.write(file);
    await this.enter('published');
  }

  async close(): Promise<void> {
    await this.folder.discard(this.#path);
  }

  async #write(): Promise<void> {
    await this.folder.write({ path: this.#path, content: this.record });
  }
}

/** The parameters as text, less those that hold a secret. */
export function openParams({ paramTexts, secrets }: Spec): Record<string, string> {
  return Object.fromEntries([...paramTexts].filter(([, text]) => mask(text, secrets) === text));
}
