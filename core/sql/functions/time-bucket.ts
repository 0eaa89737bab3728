import {
  civilFromDays,
  daysFromCivil,
  daysInMonth,
  daysOfMicros,
  floorDivide,
  MICROS_PER_DAY,
  microsOfDays,
} from '../datetime/calendar.ts';
import { instantFromLocal, localFromInstant } from '../datetime/zone.ts';
import { isTimestamp, sameType, TIMESTAMP } from '../types.ts';
import type { Family } from './definition.ts';
import { byScript, define, optional, requireConstant, requireFoldable, typesWhere, wrongType } from './signature.ts';

const MEAN_MONTH = 2_629_746_000_000n;

function addMonths(local: bigint, months: number): bigint {
  const days = daysOfMicros(local);
  const from = civilFromDays(days);
  const count = from.year * 12 + from.month - 1 + months;
  const year = Math.floor(count / 12);
  const month = count - year * 12 + 1;
  return local + microsOfDays(daysFromCivil({ year, month, day: Math.min(from.day, daysInMonth(year, month)) }) - days);
}

/** `size` is a number of months, or a bigint of microseconds. Months and whole days pass on the zone's clocks. */
function bucketOf(size: number | bigint, time: bigint, origin: bigint, zone: string): bigint {
  if (typeof size === 'bigint' && size < MICROS_PER_DAY) return origin + floorDivide(time - origin, size) * size;
  const local = localFromInstant(origin, zone);
  function start(index: bigint): bigint {
    if (typeof size === 'number') return instantFromLocal(addMonths(local, Number(index) * size), zone);
    const rest = (index * size) % MICROS_PER_DAY;
    return instantFromLocal(local + index * size - rest, zone) + rest;
  }
  let index = floorDivide(time - origin, typeof size === 'number' ? BigInt(size) * MEAN_MONTH : size);
  while (start(index) > time) index--;
  while (start(index + 1n) <= time) index++;
  return start(index);
}

const LENGTH = typesWhere('an interval', ({ kind }) => kind === 'dayTime' || kind === 'yearMonth');
const TIME = typesWhere('a timestamp', isTimestamp, TIMESTAMP);

export const timeBucket: Family = {
  time_bucket: define(
    [LENGTH, TIME, optional(TIME)],
    (args, site) => {
      const [length, { type }, origin] = args;
      const size = requireConstant(site, length, 'size') as number | bigint | null;
      if (size !== null && size <= 0)
        site.reject('DATATYPE_MISMATCH.VALUE_OUT_OF_RANGE', 'The size of a bucket must be positive.');
      requireFoldable(site, origin, 'origin');
      if (origin && !sameType(origin.type, type)) wrongType(site, 2, type.kind);
      const zone = type.kind === 'timestamp' ? site.timeZone : 'UTC';
      const epoch = instantFromLocal(0n, zone);
      return byScript(args, type, (size: number | bigint, time: bigint, from = epoch) =>
        bucketOf(size, time, from, zone),
      );
    },
    { scripted: true },
  ),
};
