import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { mask } from '../../spec/secrets.ts';
import type { Spec } from '../../spec/spec.ts';
import { formatDate } from '../../sql/datetime/text.ts';
import { digestOf } from './folder.ts';
import { readStored, type StoredFile, storedPaths, writeStored } from './stored-file.ts';

/** Days since 1970, both ends included. */
type Span = [first: number, last: number];

/** The days of one date parameter that were published with the same other parameters. */
interface Series {
  readonly key: string;
  /** For people to read. The first release kept only the key, which is their digest. */
  readonly param?: string;
  readonly others?: Readonly<Record<string, string>>;
  readonly spans: readonly Span[];
  /** When it last grew, in milliseconds. */
  readonly touched: number;
}

export interface DayRecord extends Pick<Series, 'param' | 'others'> {
  /** Each is a day, or `A..B`. */
  readonly days: readonly string[];
}

interface DaysFile {
  readonly version: 1;
  readonly series: readonly Series[];
}

const MAX_FILES = 16;
const MAX_SERIES = 10_000;

/**
 * Which days a job has published. Each run adds a file of its own, so neither runs side by side nor a publish that is
 * finished later can overwrite a day. Now and then the files are folded into one.
 */
export class PublishedDays {
  readonly #folder: string;
  readonly #own: readonly (Pick<Series, 'key' | 'param' | 'others'> & { day: number })[];

  constructor(stateFolder: string, { params, paramTexts, secrets }: Spec) {
    this.#folder = join(stateFolder, 'days');
    const texts = [...paramTexts.keys()].sort().map((name) => [name, mask(paramTexts.get(name)!, secrets)]);
    this.#own = [...params]
      .filter(([, { type }]) => type.kind === 'date')
      .map(([param, { value }]) => {
        const others = texts.filter(([name]) => name !== param);
        const key = digestOf(JSON.stringify([param, others]));
        return { key, param, others: Object.fromEntries(others), day: value as number };
      });
  }

  /** Whether the job has a date parameter. */
  get apply(): boolean {
    return this.#own.length > 0;
  }

  /** All of them, the latest first. */
  all(): DayRecord[] {
    return merged(this.#read().series).map(({ param, others, spans }) => ({
      param,
      others,
      days: spans.map(([first, last]) => [...new Set([first, last])].map((day) => formatDate(day)).join('..')),
    }));
  }

  /** Whether a run with these very parameters has been published. */
  includesThisRun(): boolean {
    return this.#read().series.some(({ key, spans }) =>
      this.#own.some((own) => own.key === key && spans.some(([first, last]) => first <= own.day && own.day <= last)),
    );
  }

  /** What records this run's day. Nothing, for a job without a date parameter. */
  filesFor(runId: string): StoredFile[] {
    if (!this.apply) return [];
    if (storedPaths(this.#folder).length >= MAX_FILES) this.#fold(runId);
    return [
      this.#file(
        runId,
        this.#own.map(({ day, ...own }) => ({ ...own, spans: [[day, day]], touched: Date.now() })),
      ),
    ];
  }

  #file(name: string, series: readonly Series[]) {
    return { path: join(this.#folder, `${name}.json`), content: { version: 1, series } satisfies DaysFile };
  }

  #read(): { paths: string[]; series: Series[] } {
    const paths = storedPaths(this.#folder);
    const files = paths.map((path) => readStored<DaysFile>(path, 1));
    // One that has gone was folded, by another run, into a file that the listing missed.
    return files.includes(undefined) ? this.#read() : { paths, series: files.flatMap((file) => file!.series) };
  }

  #fold(runId: string): void {
    const { paths, series } = this.#read();
    const folded = this.#file(`${runId}-folded`, merged(series).slice(0, MAX_SERIES));
    writeStored(folded);
    for (const path of paths) if (path !== folded.path) rmSync(path, { force: true });
  }
}

function merged(series: readonly Series[]): Series[] {
  const byKey = new Map<string, Series>();
  for (const each of series.toSorted((a, b) => b.touched - a.touched)) {
    const known = byKey.get(each.key);
    byKey.set(each.key, known ? { ...known, spans: joined([...known.spans, ...each.spans]) } : each);
  }
  return [...byKey.values()];
}

function joined(spans: readonly Span[]): Span[] {
  const result: Span[] = [];
  for (const [first, last] of spans.toSorted((a, b) => a[0] - b[0])) {
    const previous = result.at(-1);
    if (previous && first <= previous[1] + 1) previous[1] = Math.max(previous[1], last);
    else result.push([first, last]);
  }
  return result;
}

/** With `resume`, a run whose day is done ends with this, and has done nothing but recovery. */
export class AlreadyPublished extends Error {}
