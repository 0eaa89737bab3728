import type { Datum } from '../../../core/kit.ts';
import {
  type DataType,
  decimal,
  fitDecimal,
  formatFloating,
  integralDatum,
  isIntegral,
  MICROS_PER_DAY,
  microsOfDays,
  parseDatum,
  parseExact,
  rescale,
  TIMESTAMP,
} from '../../../core/kit.ts';
import { Clock } from '../../clock.ts';

/** More digits than a double has before or after the point. */
const MOST_DIGITS = 400;

/** A number's digits at this scale, unless it would have to be rounded. */
export function unscaledAt(text: string, scale: number, precision = 2 * MOST_DIGITS): bigint | undefined {
  const exact = parseExact(text.trim());
  if (!exact || Math.abs(exact.scale) > MOST_DIGITS) return undefined;
  const fitted = fitDecimal(exact, decimal(precision, scale));
  return fitted !== undefined && rescale(fitted, scale, exact.scale) === exact.unscaled ? fitted : undefined;
}

/** The value that a text names, unless the type would round or cut it. */
export function exactDatum(text: string, type: DataType, timeZone: string): Datum | undefined {
  if (type.kind === 'decimal') return unscaledAt(text, type.scale, type.precision);
  if (isIntegral(type)) {
    const whole = unscaledAt(text, 0);
    return whole === undefined ? undefined : integralDatum(whole, type.kind);
  }
  if (type.kind === 'float' || type.kind === 'double') return exactFloating(text, type.kind);
  const cut = type.kind === 'date' ? /\d[ T].*[1-9]/ : /:\d+\.\d{6}0*[1-9]/;
  return type.kind !== 'string' && type.kind !== 'binary' && cut.test(text)
    ? undefined
    : parseDatum(text, type, timeZone);
}

/** 0.1 counts as unchanged, since it is read back as 0.1. */
function exactFloating(text: string, kind: 'float' | 'double'): number | undefined {
  const written = unscaledAt(text, MOST_DIGITS);
  const value = kind === 'float' ? Math.fround(Number(text)) : Number(text);
  if (written === undefined || !Number.isFinite(value)) return undefined;
  const spellings = [formatFloating(value, kind), String(value), value.toPrecision(100)];
  return spellings.some((spelling) => unscaledAt(spelling, MOST_DIGITS) === written) ? value : undefined;
}

/**
 * Gives the microseconds that a column stores for a value, unless it would cut them. A column without `digits` holds
 * whole days. The connection's zone is UTC, so an instant is sent as it is, and any other time on the job's clocks.
 */
export function exactTime(
  type: DataType,
  { isInstant, digits }: { readonly isInstant: boolean; readonly digits?: number },
  timeZone: string,
): (datum: Datum) => bigint | undefined {
  const clock = new Clock(timeZone);
  const step = digits === undefined ? MICROS_PER_DAY : 10n ** BigInt(6 - digits);
  const fromInstant = (micros: bigint) => (isInstant || clock.isUtc ? micros : clock.local(micros));
  const fromLocal = (micros: bigint) => (isInstant ? clock.instant(micros) : micros);
  const microsOf = (datum: Datum): bigint | undefined => {
    if (type.kind === 'timestamp') return fromInstant(datum as bigint);
    if (type.kind === 'timestamp_ntz') return fromLocal(datum as bigint);
    if (type.kind === 'date') return fromLocal(microsOfDays(datum as number));
    const instant = type.kind === 'string' ? exactDatum(datum as string, TIMESTAMP, timeZone) : undefined;
    return instant === undefined ? undefined : fromInstant(instant as bigint);
  };
  return (datum) => {
    const micros = microsOf(datum);
    return micros !== undefined && micros % step === 0n ? micros : undefined;
  };
}
