import { decimalFor, wholeDigits } from '../decimal.ts';
import { narrowly } from '../duckdb/decimal-digits.ts';
import { type DecimalType, DOUBLE, INTEGRAL_BITS, isFloating, isIntegral } from '../types.ts';
import { attempt, type Conversion, nativeCast, usually } from './conversion.ts';

/** From a number or a boolean to a number. */
export function toNumber(conversion: Conversion): string {
  const { sql, from, to, emit } = conversion;
  if (from.kind === 'boolean')
    return toNumber({ ...conversion, sql: `CAST(${sql} AS TINYINT)`, from: { kind: 'tinyint' } });
  if (to.kind === 'decimal') return toDecimal(conversion, to);
  if (isIntegral(to)) {
    if (isIntegral(from) && INTEGRAL_BITS[from.kind] <= INTEGRAL_BITS[to.kind]) return nativeCast(sql, to);
    if (isIntegral(from)) return emit.share(sql, (value) => attempt(conversion, value, false));
    // DuckDB rounds where Spark cuts.
    if (from.kind === 'decimal')
      return emit.share(sql, (value) =>
        narrowly({ ...from, sql: value }, (each) => attempt(conversion, each, false, `trunc(${each})`)),
      );
    const limit = `${2 ** (INTEGRAL_BITS[to.kind] - 1)}e0`;
    return usually(conversion, (value) => [`abs(${value}) < ${limit}`, nativeCast(`trunc(${value})`, to)]);
  }
  if (from.kind === 'decimal') return fromDecimal(conversion, from);
  if (from.kind === 'double') return usually(conversion, (value) => [`abs(${value}) < 3e38`, nativeCast(value, to)]);
  return nativeCast(sql, to);
}

/** DuckDB divides the digits by a power of ten, which is right only while both are exact. Text is always right. */
function fromDecimal({ sql, to, emit }: Conversion, { precision, scale }: DecimalType): string {
  const [exactDigits, exactPower] = to.kind === 'float' ? [7, 10] : [15, 22];
  const byText = (value: string) => nativeCast(`CAST(${value} AS VARCHAR)`, to);
  if (precision <= exactDigits) return nativeCast(sql, to);
  if (scale > exactPower) return byText(sql);
  return emit.share(sql, (value) => {
    const quick = nativeCast(value, to);
    return `(CASE WHEN abs(${quick}) < 1e${exactDigits - scale} THEN ${quick} ELSE ${byText(value)} END)`;
  });
}

function toDecimal(conversion: Conversion, to: DecimalType): string {
  const { sql, from, emit } = conversion;
  if (isFloating(from)) {
    // Spark rounds the digits that the double prints as, so 1.005 becomes 1.01.
    return usually({ ...conversion, sql: nativeCast(sql, DOUBLE), from: DOUBLE }, (value) => [
      `abs(${value}) >= 1e-4 AND abs(${value}) < 1e15 OR ${value} = 0`,
      attempt(conversion, value, false, `CAST(${value} AS VARCHAR)`),
    ]);
  }
  const source = decimalFor(from)!;
  const carry = source.scale > to.scale ? 1 : 0;
  const fits = wholeDigits(source) + carry <= wholeDigits(to);
  const convert = (value: string) =>
    fits ? nativeCast(value, to) : attempt(conversion, value, false, carry ? `round(${value}, ${to.scale})` : value);
  return emit.share(sql, (value) => (carry ? narrowly({ ...source, sql: value }, convert) : convert(value)));
}
