import type { Feed, Source } from '../../core/kit.ts';
import { BIGINT, type Schema, TIMESTAMP } from '../../core/kit.ts';

export const RATE_SCHEMA: Schema = [
  { name: 'timestamp', type: TIMESTAMP },
  { name: 'value', type: BIGINT },
];

/** A stream that has been stopped for long catches up in steps. */
const MAX_BATCH_ROWS = 1_000_000;

interface RateOffset {
  /** The time of row 0, in milliseconds since 1970. */
  readonly start: number;
  readonly next: number;
}

/** Outside a run it gives the rows of one second. */
export function openRate(perSecond: number): Source {
  const firstSecond = rowsOf(perSecond, { start: Date.now(), next: 0 }, Math.min(perSecond, MAX_BATCH_ROWS));
  return { ...firstSecond, feed: rateFeed(perSecond) };
}

function rateFeed(perSecond: number): Feed<Source> {
  let latest = Infinity;
  return {
    identity: `a rate of ${perSecond} a second`,
    async bound() {
      latest = Date.now();
    },
    async advance(after) {
      const from = (after as RateOffset | undefined) ?? { start: Date.now(), next: 0 };
      // As in Spark, the rows of a second come once it is over. A clock that is set back takes none away.
      const due = Math.floor((Math.min(Date.now(), latest) - from.start) / 1000) * perSecond;
      const end = Math.max(from.next, Math.min(due, from.next + MAX_BATCH_ROWS));
      return { source: rowsOf(perSecond, from, end), offset: { ...from, next: end }, fresh: end > from.next };
    },
    close: async () => {},
  };
}

function rowsOf(perSecond: number, { start, next }: RateOffset, end: number): Source {
  // To the nearest millisecond, and in whole numbers, so that a row's time does not depend on its batch.
  const elapsed = `n // ${perSecond} * 1000 + (n % ${perSecond} * 2000 + ${perSecond}) // ${2 * perSecond}`;
  const columns = [`epoch_ms(${start} + ${elapsed})`, 'n'];
  return {
    kind: 'scanned',
    location: 'rate',
    rereadable: true,
    schema: async () => RATE_SCHEMA,
    describe: () => ({ rowsPerSecond: String(perSecond) }),
    scan({ fields }) {
      const values = fields.map((field, index) => `${columns[field]} AS c${index}`);
      const sql = `SELECT ${values.join(', ') || 'NULL'} FROM range(${next}, ${end}) AS numbers(n)`;
      return { kind: 'duckdb', query: async () => sql };
    },
  };
}
