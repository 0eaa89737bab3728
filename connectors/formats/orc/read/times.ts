import {
  daysFromCivil,
  daysOfMicros,
  fromJulianDay,
  isTimeZone,
  MICROS_PER_SECOND,
  microsOfDays,
  offsetAt,
  zoneOf,
} from '../../../../core/kit.ts';
import { Clock } from '../../../clock.ts';
import { Damage } from '../faults.ts';
import { EPOCH_SECONDS } from '../layout.ts';
import { type Decoding, denseColumn, narrowed } from './decoding.ts';
import { numberAt, setNumber } from './integer-runs.ts';
import type { Decoder } from './stripe.ts';
import type { OrcColumn } from './types.ts';

const startOfMonth = (year: number, month: number) => microsOfDays(daysFromCivil({ year, month, day: 1 }));
const YEAR_1900 = startOfMonth(1900, 1);
const MAX_MICROS = 2n ** 63n - 1n;

/** Nanoseconds are stored without their trailing zeros, of which the three lowest bits tell. */
const NANO_FACTORS = [1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8];

export function dateDecoder(column: OrcColumn, { streams, dialect, arena }: Decoding): Decoder {
  const runs = streams.integers(column, 'data', 'signed');
  return (count) => {
    const days = narrowed(runs.read(count), 4, arena);
    for (let row = 0; dialect.hybridCalendar && row < count; row++) days[row] = fromJulianDay(days[row]!);
    return denseColumn(count, days);
  };
}

export function timestampDecoder(column: OrcColumn, decoding: Decoding): Decoder {
  const { streams, dialect, timeZone, arena } = decoding;
  const writerZone = column.kind === 'instant' ? 'UTC' : (streams.timeZone ?? timeZone);
  if (!isTimeZone(writerZone)) throw new Error(`it was written in the unknown time zone ${writerZone}`);
  const { epoch, isUtc, instantOf } = clockOf(writerZone, timeZone, dialect.hybridCalendar);
  const secondRuns = streams.integers(column, 'data', 'signed');
  const nanoRuns = streams.integers(column, 'secondary', 'unsigned');

  return (count) => {
    const [seconds, nanos] = [secondRuns.read(count), nanoRuns.read(count)];
    const words = arena.words(2 * count);
    const longs = new BigInt64Array(words.buffer, words.byteOffset, count);
    for (let row = 0; row < count; row++) {
      const fraction = Math.floor(numberAt(nanos, 2 * row) / 8) * NANO_FACTORS[nanos[2 * row]! & 7]!;
      if (Math.abs(fraction) >= 1e9) throw new Damage('a fraction of a second is out of range');
      let whole = numberAt(seconds, 2 * row) + epoch;
      // Writers divide milliseconds by 1000, which rounds up before 1970.
      if (whole < 0 && fraction >= 1e6) whole--;
      const micros = Math.floor(fraction / 1000);
      if (isUtc && Math.abs(whole) < 9e9) setNumber(words, 2 * row, whole * 1e6 + micros);
      else longs[row] = inRange(instantOf(inRange(BigInt(whole) * MICROS_PER_SECOND + BigInt(micros))));
    }
    return denseColumn(count, words);
  };
}

function inRange(micros: bigint): bigint {
  if (micros <= -MAX_MICROS || micros >= MAX_MICROS) throw new Error('a timestamp is out of range');
  return micros;
}

/**
 * Spark reads a timestamp as the same time of day in its JVM's zone as it was in the writer's. The job's zone stands
 * for the JVM's, unless the file was written in UTC: such a JVM stores true instants, whatever its session's zone.
 */
function clockOf(writerZone: string, jobZone: string, hybridCalendar: boolean) {
  const writer = new Clock(writerZone);
  const reader = writer.isUtc ? writer : new Clock(jobZone);
  const isSame = writer.isUtc || zoneOf(writerZone) === zoneOf(jobZone);
  // Java's old time zones have no history before 1900, and take today's standard offset there.
  const offsets = [1, 7].map((month) => Number(offsetAt(startOfMonth(2037, month), writerZone)));
  const standardOffset = BigInt(Math.min(...offsets));
  return {
    isUtc: writer.isUtc,
    epoch: Number(writer.instant(BigInt(EPOCH_SECONDS) * MICROS_PER_SECOND) / MICROS_PER_SECOND),
    instantOf(stored: bigint): bigint {
      if (stored >= YEAR_1900) return isSame ? stored : reader.instant(writer.local(stored));
      const local = stored + standardOffset;
      const day = daysOfMicros(local);
      return reader.instant(hybridCalendar ? local + microsOfDays(fromJulianDay(day) - day) : local);
    },
  };
}
