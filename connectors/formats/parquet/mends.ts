// DuckDB's SQL for the true value of a column that has flaws.

import {
  DATE,
  FIRST_GREGORIAN_DAY,
  FIRST_SETTLED_INSTANT,
  fromJulianDay,
  fromJulianInstant,
  hasFixedOffset,
  MICROS_PER_DAY,
  quote,
  TIMESTAMP,
} from '../../../core/kit.ts';
import type { Target } from '../typed/values-duckdb.ts';
import type { Stored } from './footer.ts';

/** The same value. DuckDB knows no bounds for it, and skips nothing by a filter on it. */
export const unbounded = (sql: string): string => `greatest(${sql})`;

export function mended(sql: string, { type, flaws = {} }: Stored, target: Target): string {
  let value = flaws.misordered ? unbounded(sql) : sql;
  if (flaws.int96) value = unwrapped(value, target);
  if (!flaws.julian) return value;
  return type.kind === 'date' ? rebasedDate(value, target) : rebasedInstant(value, flaws.julian.zone, target);
}

const JULIAN_DAY_ZERO = -2_440_588n * MICROS_PER_DAY;
/** DuckDB takes the day of an INT96 for unsigned, so it adds this to a value whose day is negative. */
const WRAP = BigInt.asIntN(64, 2n ** 32n * MICROS_PER_DAY);
const YEAR_20000 = 568_971_820_800_000_000n;

/**
 * Spark stores a negative day for a time before 4713 BC, and by an overflow for one after the year 287,000. What comes
 * out as earlier than day zero can only be such a time. What comes out as the far future may be one or not.
 */
function unwrapped(sql: string, { emit, place, column }: Target): string {
  const micros = `epoch_us(${sql})`;
  const message =
    '{}: the column {} holds an INT96 timestamp before 4713 BC or after the year 20000, which cannot be read.';
  const refusal = emit.fail('DATETIME_OVERFLOW', message, place!, quote(column));
  const restored = `(CAST(${micros} AS HUGEINT) - ${WRAP} + ${3n * 2n ** 63n}) % ${2n ** 64n} - ${2n ** 63n}`;
  return `CASE WHEN ${micros} < ${JULIAN_DAY_ZERO} THEN make_timestamp(CAST(${restored} AS BIGINT)) WHEN ${micros} >= ${YEAR_20000} THEN ${refusal} ELSE ${sql} END`;
}

const FROM_JULIAN_DAY = { parameters: [DATE], returns: DATE, run: fromJulianDay };

function rebasedDate(sql: string, { emit }: Target): string {
  return `CASE WHEN ${sql} < DATE '1970-01-01' + ${FIRST_GREGORIAN_DAY} THEN ${emit.script(FROM_JULIAN_DAY, sql)} ELSE ${sql} END`;
}

/** Where the file names no zone, Spark takes that of the machine which reads it. */
function rebasedInstant(sql: string, written: string | undefined, { emit, place, column }: Target): string {
  const zone = written ?? emit.timeZone;
  const instant = `make_timestamp(epoch_us(${sql}))`;
  const message =
    '{}: the column {} holds a timestamp before 1900 in the calendar of Spark 2 and the zone {}. Only those in UTC can be read; rewrite the file with Spark 3.1 or later.';
  const ancient = hasFixedOffset(zone)
    ? emit.script(
        { parameters: [TIMESTAMP], returns: TIMESTAMP, run: (at: bigint) => fromJulianInstant(at, zone) },
        instant,
      )
    : emit.fail('READ_ANCIENT_DATETIME', message, place!, quote(column), quote(zone));
  return `CASE WHEN epoch_us(${sql}) < ${FIRST_SETTLED_INSTANT} THEN ${ancient} ELSE ${instant} END`;
}
