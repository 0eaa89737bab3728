import { daysOfMicros, floorDivide, MICROS_PER_SECOND, microsOfDays } from '../datetime/calendar.ts';
import { intervalDatum, isAnsiInterval, truncateInterval, UNIT_SIZE } from '../datetime/interval.ts';
import { instantFromLocal, localFromInstant } from '../datetime/zone.ts';
import type { Datum } from '../datum.ts';
import { datumText, integralDatum, parseDatum } from '../datum-text.ts';
import { type Exact, fitDecimal, parseExact, powerOfTen, rescale } from '../decimal.ts';
import { formatFloating } from '../floating-text.ts';
import { type DataType, isFloating, isIntegral, isNested, sameType } from '../types.ts';
import { isDatetime } from './rules.ts';

const MAX_LONG = 2n ** 63n - 1n;
const MIN_LONG = -(2n ** 63n);

const saturate = (value: bigint): bigint => (value > MAX_LONG ? MAX_LONG : value < MIN_LONG ? MIN_LONG : value);

/**
 * Spark's CAST between two types that are not nested, or nothing where it fails.
 * This is the definition: the native lowerings are short cuts for the usual values.
 */
export function castDatum(datum: Datum, from: DataType, to: DataType, timeZone: string): Datum | undefined {
  if (datum === null || sameType(from, to)) return datum;
  if (from.kind === 'variant' || to.kind === 'variant') return undefined;
  if (to.kind === 'string') return datumText(datum, from, timeZone);
  if (from.kind === 'string') return parseDatum(datum as string, to, timeZone);
  if (isNested(from)) return undefined;
  if (isFloating(from)) return fromFloating(datum as number, to);
  const count = BigInt(datum as boolean | number | bigint);
  if (isDatetime(from) && isDatetime(to)) return betweenDatetimes(count, from, to, timeZone);
  if (isAnsiInterval(from) && isAnsiInterval(to)) return intervalDatum(truncateInterval(count, to), to);
  if (from.kind === 'timestamp') {
    if (isIntegral(to)) return integralDatum(floorDivide(count, MICROS_PER_SECOND), to.kind);
    return fromFloating(Number(count) / 1e6, to);
  }
  if (isAnsiInterval(from)) {
    const inSeconds = from.end === 'second';
    return fromExact(
      inSeconds ? { unscaled: count, scale: 6 } : { unscaled: count / UNIT_SIZE[from.end], scale: 0 },
      to,
    );
  }
  if (to.kind === 'timestamp' && isIntegral(from)) return saturate(count * MICROS_PER_SECOND);
  return fromExact({ unscaled: count, scale: from.kind === 'decimal' ? from.scale : 0 }, to);
}

function betweenDatetimes(count: bigint, from: DataType, to: DataType, timeZone: string): Datum | undefined {
  const micros = from.kind === 'date' ? microsOfDays(Number(count)) : count;
  const local = from.kind === 'timestamp' ? localFromInstant(micros, timeZone) : micros;
  if (to.kind === 'date') return daysOfMicros(local);
  return integralDatum(to.kind === 'timestamp' ? instantFromLocal(local, timeZone) : local, 'bigint');
}

function fromFloating(value: number, to: DataType): Datum | undefined {
  if (to.kind === 'double') return value;
  if (to.kind === 'float') return Math.fround(value);
  if (to.kind === 'boolean') return value !== 0;
  if (to.kind === 'decimal') {
    const exact = parseExact(formatFloating(value, 'double'));
    return exact ? fitDecimal(exact, to) : null;
  }
  const whole = Math.trunc(to.kind === 'timestamp' ? value * 1e6 : value);
  if (!Number.isFinite(whole)) return undefined;
  // Java compares with the largest long as a double, which is 2^63.
  return integralDatum(whole === 2 ** 63 ? MAX_LONG : BigInt(whole), isIntegral(to) ? to.kind : 'bigint');
}

function fromExact(exact: Exact, to: DataType): Datum | undefined {
  const { unscaled, scale } = exact;
  if (isIntegral(to)) return integralDatum(unscaled / powerOfTen(scale), to.kind);
  switch (to.kind) {
    case 'boolean':
      return unscaled !== 0n;
    case 'decimal':
      return fitDecimal(exact, to);
    case 'timestamp':
      return BigInt.asIntN(64, (unscaled * MICROS_PER_SECOND) / powerOfTen(scale));
    case 'yearMonth':
    case 'dayTime':
      return intervalDatum(truncateInterval(rescale(unscaled * UNIT_SIZE[to.end], scale, 0), to), to);
    default:
      return fromFloating(Number(`${unscaled}e-${scale}`), to);
  }
}
