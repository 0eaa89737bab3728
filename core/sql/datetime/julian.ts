// Spark 2 counted the days before 15 October 1582 by the Julian calendar. Later versions keep the year, month and day
// that such a value had, and so change its count.

import { daysFromCivil, daysOfMicros, microsOfDays } from './calendar.ts';
import { offsetAt, parseZone } from './zone.ts';

export const FIRST_GREGORIAN_DAY = -141_427;
/** From 1900 on, the old and the new rules of Java agree in every zone. */
export const FIRST_SETTLED_INSTANT = -2_208_988_800_000_000n;

/** 1 March of the Julian year 0. Years are counted from March, which puts the leap day last. */
const JULIAN_EPOCH = -719_470;

/** A 29 February that the Gregorian calendar lacks becomes 1 March. */
export function fromJulianDay(days: number): number {
  if (days >= FIRST_GREGORIAN_DAY) return days;
  const count = days - JULIAN_EPOCH;
  const year = Math.floor((4 * count + 3) / 1461);
  return daysFromCivil({ year, month: 3, day: 1 }) + count - Math.floor((1461 * year) / 4);
}

/** For a region, the change rests on offsets that only Java's old tables have. */
export const hasFixedOffset = (zone: string): boolean => typeof parseZone(zone) === 'number';

/** The zone is the writer's, and must have a fixed offset. */
export function fromJulianInstant(instant: bigint, zone: string): bigint {
  const day = daysOfMicros(instant + offsetAt(instant, zone));
  return instant + microsOfDays(fromJulianDay(day) - day);
}
