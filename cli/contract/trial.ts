import { randomBytes } from 'node:crypto';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Writable } from 'node:stream';
import { type LoadOptions, load, run, show } from '../api.ts';
import { type Behaviour, neighbour } from './neighbour.ts';

type Entry = Readonly<Record<string, unknown>>;

/** A connector under test. Jobs run on the engine that TSSPARK_MASTER names in `env`. */
export interface ContractSubject extends Pick<LoadOptions, 'connectors' | 'env'> {
  /** The keys that both the source and the sink take for a target of this name, which does not exist yet. */
  entry(name: string): Entry;
  /** Keys for the source alone, such as a `schema`. */
  readonly source?: Entry;
  /** The mode that adds rows. By default `append`. */
  readonly adding?: 'append' | 'upsert';
}

/** One fresh target, and the jobs that write and read it. */
export class Trial {
  readonly name = `contract_${randomBytes(6).toString('hex')}`;

  static async with(subject: ContractSubject, work: (trial: Trial) => Promise<void>): Promise<void> {
    const folder = await mkdtemp(join(tmpdir(), 'tsspark-contract-'));
    try {
      await work(new Trial(subject, folder));
    } finally {
      await rm(folder, { recursive: true, force: true });
    }
  }

  private constructor(
    private readonly subject: ContractSubject,
    private readonly folder: string,
  ) {}

  /** Writes a transform's rows. `beside` adds a second sink that behaves so. */
  async write(rows: Entry, { mode, beside }: { mode?: string; beside?: Behaviour } = {}): Promise<void> {
    const out = { from: 'rows', ...this.subject.entry(this.name), mode: mode ?? this.subject.adding ?? 'append' };
    const other = beside && { other: { from: 'rows', neighbour: beside } };
    // Sinks that promise the same commit in written order, and one that commits only once cannot be taken back.
    const sinks = beside === 'failsToCommit' ? { ...other, out } : { out, ...other };
    await run(await this.#load({ transforms: { rows }, sinks }), { stateDir: join(this.folder, 'state') });
  }

  /** The rows of a transform that reads the target as `back`. */
  async read(seen: Entry): Promise<unknown[]> {
    const back = { ...this.subject.entry(this.name), ...this.subject.source };
    const chunks: Buffer[] = [];
    const output = new Writable({ write: (chunk, _, done) => done(void chunks.push(chunk)) });
    await show(await this.#load({ sources: { back }, transforms: { seen } }), 'seen', { format: 'jsonl', output });
    const lines = Buffer.concat(chunks).toString().split('\n');
    return lines.filter(Boolean).map((line) => JSON.parse(line));
  }

  async ids(): Promise<number[]> {
    return ((await this.read({ sql: 'SELECT id FROM back ORDER BY id' })) as { id: number }[]).map(({ id }) => id);
  }

  async #load(spec: Entry) {
    const file = join(this.folder, 'job.yaml');
    await writeFile(file, JSON.stringify(spec));
    return load(file, { env: this.subject.env, connectors: [neighbour, ...(this.subject.connectors ?? [])] });
  }
}
