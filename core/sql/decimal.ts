import { type DataType, type DecimalType, decimal, isIntegral, MAX_PRECISION } from './types.ts';

/** An exact number: `unscaled` / 10^`scale`. The scale may be negative. */
export interface Exact {
  readonly unscaled: bigint;
  readonly scale: number;
}

/** Enough for the product of any two decimals. */
const POWERS_OF_TEN = Array.from({ length: 2 * MAX_PRECISION + 1 }, (_, exponent) => 10n ** BigInt(exponent));

export const powerOfTen = (exponent: number): bigint => POWERS_OF_TEN[exponent] ?? 10n ** BigInt(exponent);
export const magnitude = (value: bigint): bigint => (value < 0n ? -value : value);

/** The quotient, with a half rounded away from zero. */
export function divideHalfUp(dividend: bigint, divisor: bigint): bigint {
  const half = magnitude(divisor) / 2n;
  return (dividend < 0n ? dividend - half : dividend + half) / divisor;
}

export function rescale(unscaled: bigint, from: number, to: number): bigint {
  if (to === from) return unscaled;
  return to > from ? unscaled * powerOfTen(to - from) : divideHalfUp(unscaled, powerOfTen(from - to));
}

/** The number as a datum of the type, rounded HALF_UP, unless it is too large. */
export function fitDecimal({ unscaled, scale }: Exact, type: DecimalType): bigint | undefined {
  // Counting digits first keeps an exponent such as 1e999999999 from being worked out.
  if (Math.abs(scale) >= POWERS_OF_TEN.length) {
    const wholeDigits = String(magnitude(unscaled)).length - scale;
    if (unscaled === 0n || wholeDigits < -type.scale) return 0n;
    if (wholeDigits > type.precision - type.scale) return undefined;
  }
  const rounded = rescale(unscaled, scale, type.scale);
  return magnitude(rounded) < powerOfTen(type.precision) ? rounded : undefined;
}

/** Reads what Java's `BigDecimal` reads. */
export function parseExact(text: string): Exact | undefined {
  const match = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,10}))?$/i.exec(withAsciiDigits(text));
  if (!match) return undefined;
  const [, sign, whole, fraction = '', exponent = '0'] = match;
  return { unscaled: BigInt(`${sign}${whole}${fraction}`), scale: fraction.length - Number(exponent) };
}

export function formatDecimal(unscaled: bigint, scale: number): string {
  if (scale === 0) return String(unscaled);
  const digits = String(magnitude(unscaled)).padStart(scale + 1, '0');
  return `${unscaled < 0n ? '-' : ''}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

const INTEGRAL_PRECISION = { tinyint: 3, smallint: 5, int: 10, bigint: 20 };

/** The decimal type that Spark gives an exact numeric type. */
export function decimalFor(type: DataType): DecimalType | undefined {
  if (type.kind === 'decimal') return type;
  return isIntegral(type) ? decimal(INTEGRAL_PRECISION[type.kind], 0) : undefined;
}

export const wholeDigits = ({ precision, scale }: DecimalType): number => precision - scale;

/** Holds every value of both types, and so may be wider than any real type. */
export function unionOfDecimals(a: DecimalType, b: DecimalType): DecimalType {
  const scale = Math.max(a.scale, b.scale);
  return decimal(Math.max(wholeDigits(a), wholeDigits(b)) + scale, scale);
}

/** The common type of two decimals. Past 38 digits, the fraction gives way. */
export function widerDecimal(a: DecimalType, b: DecimalType): DecimalType {
  const { precision, scale } = unionOfDecimals(a, b);
  const excess = Math.max(0, precision - MAX_PRECISION);
  return decimal(precision - excess, scale - excess);
}

const MINIMUM_ADJUSTED_SCALE = 6;

/** The type of an operation's result. Past 38 digits the fraction gives way, but keeps six. */
export function adjustedDecimal(precision: number, scale: number): DecimalType {
  if (precision <= MAX_PRECISION) return decimal(precision, scale);
  return decimal(MAX_PRECISION, Math.max(MAX_PRECISION - precision + scale, Math.min(scale, MINIMUM_ADJUSTED_SCALE)));
}

/** Java's decimals take the digits of any script, which Unicode lays out in runs from 0 to 9. */
function withAsciiDigits(text: string): string {
  return text.replace(/(?=[\u0100-\uffff])\p{Nd}/gu, (digit) => {
    let zero = digit.charCodeAt(0);
    while (/\p{Nd}/u.test(String.fromCharCode(zero - 1))) zero--;
    return String((digit.charCodeAt(0) - zero) % 10);
  });
}
