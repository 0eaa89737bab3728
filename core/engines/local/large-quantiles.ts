// DuckDB's quantiles hold all of a group's values. For a group that does not fit, the few values that decide each
// quantile are found by their rank, in passes over the stored rows.

import { quote } from '../../sql/duckdb/syntax.ts';
import { withoutMarks } from './emitter.ts';
import type { QuantileCall } from './frugal-forms.ts';
import type { WorkTables } from './work-tables.ts';

const SAMPLE_SIZE = 100_000;

/** The share of the values on either side of a rank that are sorted. The sample's error is a sixth of it. */
const MARGIN = 0.01;

/** The select list of an aggregate over `rows`, which are one group, with constants in place of its quantiles. */
export async function withQuantilesFound(
  select: string,
  calls: readonly QuantileCall[],
  rows: string,
  tables: WorkTables,
): Promise<string> {
  const columns = new Map<string, RankedValues>();
  let replaced = select;
  // A call without FILTER is the start of the same call with one.
  for (const call of calls.toSorted((a, b) => b.sql.length - a.sql.length)) {
    const kept = `SELECT ${call.distinct ? 'DISTINCT ' : ''}${call.value} AS value FROM (${rows}) WHERE ${call.filter || true}`;
    if (!columns.has(kept)) {
      // Every pass must see the same values.
      const source = call.distinct || withoutMarks(kept) !== kept ? await tables.store(kept) : `(${kept})`;
      columns.set(kept, await RankedValues.of(`FROM ${source} WHERE value IS NOT NULL`, tables));
    }
    const isList = call.fractions.startsWith('[');
    const found: string[] = [];
    for (const [fraction] of await tables.texts(`SELECT unnest(${isList ? call.fractions : `[${call.fractions}]`})`))
      found.push(await quantile(columns.get(kept)!, Number(fraction), call.continuous));
    replaced = replaced.replaceAll(call.sql, () => (isList ? `[${found.join(', ')}]` : found[0]!));
  }
  return replaced;
}

/** SQL for what DuckDB's function gives, to the last bit. A negative fraction counts from the greatest value. */
async function quantile(values: RankedValues, signed: number, continuous: boolean): Promise<string> {
  const { count, type } = values;
  if (count === 0) return `CAST(NULL AS ${type})`;
  const fraction = Math.abs(signed);
  const at = (rank: number) => values.at(signed < 0 ? count - 1 - rank : rank);
  if (!continuous) return at(Math.max(1, count - Math.floor(count - count * fraction)) - 1);
  const position = (count - 1) * fraction;
  const below = Math.floor(position);
  if (below === position) return at(below);
  const weight = `CAST('${Math.sign(signed) * (position - below)}' AS DOUBLE)`;
  return `list_aggregate([${await at(below)}, ${await at(below + 1)}], 'quantile_cont', ${weight})`;
}

/** A sorted table of the values strictly between two bounds, and the ranks at which each of the three starts. */
interface Band {
  readonly low?: string;
  readonly high?: string;
  readonly table: string;
  readonly starts: readonly [low: number, table: number, high: number, end: number];
}

class RankedValues {
  readonly #bands: Band[] = [];

  static async of(query: string, tables: WorkTables): Promise<RankedValues> {
    const [count, type] = (await tables.texts(`SELECT count(*), typeof(any_value(value)) FROM (${query})`))[0]!;
    const share = SAMPLE_SIZE / Math.max(1, Number(count));
    const sample = await tables.texts(`FROM (${query}) WHERE random() < ${share} ORDER BY value`);
    return new RankedValues(query, Number(count), type!, sample.flat(), tables);
  }

  private constructor(
    private readonly query: string,
    readonly count: number,
    readonly type: string,
    private readonly sample: readonly string[],
    private readonly tables: WorkTables,
  ) {}

  /** A constant for the value of this rank, from 0. */
  async at(rank: number): Promise<string> {
    for (let margin = MARGIN; ; margin *= 4) {
      const band = this.#bands.find(({ starts }) => starts[0] <= rank && rank < starts[3]);
      if (band) return this.#valueIn(band, rank);
      this.#bands.push(await this.#around(rank / this.count, margin));
    }
  }

  async #valueIn({ low, high, table, starts }: Band, rank: number): Promise<string> {
    if (rank < starts[1]) return low!;
    if (rank >= starts[2]) return high!;
    return this.#constant((await this.tables.texts(`FROM ${table} WHERE rowid = ${rank - starts[1]}`))[0]![0]!);
  }

  async #around(fraction: number, margin: number): Promise<Band> {
    const [low, high] = [fraction - margin, fraction + margin].map((bound) => {
      const text = bound < 0 ? undefined : this.sample[Math.floor(bound * this.sample.length)];
      return text && this.#constant(text);
    });
    const [notBelow, above] = ['>=', '>'].map((sign) => (low ? `value ${sign} ${low}` : 'true'));
    const [below, notAbove] = ['<', '<='].map((sign) => (high ? `value ${sign} ${high}` : 'true'));
    const counts = [`NOT ${notBelow}`, `NOT ${above}`, below, notAbove].map((test) => `count_if(${test})`);
    const starts = await this.tables.numbers(`SELECT ${counts.join(', ')} FROM (${this.query})`);
    const table = await this.tables.store(`FROM (${this.query}) WHERE ${above} AND ${below} ORDER BY value`);
    return { low, high, table, starts: starts as [number, number, number, number] };
  }

  #constant(text: string): string {
    return `CAST(${quote(text)} AS ${this.type})`;
  }
}
