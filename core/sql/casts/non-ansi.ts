import { magnitude, powerOfTen } from '../decimal.ts';
import { lowerLiteral } from '../duckdb/literal.ts';
import { quote, typedNull } from '../duckdb/syntax.ts';
import { wrapped } from '../duckdb/wrapped.ts';
import { INTEGRAL_BITS, type IntegralKind, isFloating, isIntegral, isNumeric } from '../types.ts';
import { type Conversion, nativeCast } from './conversion.ts';
import { BLANKS } from './from-string.ts';

/** The casts that do more, outside ANSI mode, than give NULL in place of an error. */
export function castWithoutAnsi({ sql, from, to, emit }: Conversion): string | undefined {
  if (from.kind === 'date' && (isNumeric(to) || to.kind === 'boolean')) return typedNull(to);
  if (from.kind === 'timestamp' && to.kind === 'boolean') return `(epoch_us(${sql}) <> 0)`;
  if (from.kind === 'boolean' && to.kind === 'timestamp') return `make_timestamp(CAST(${sql} AS BIGINT))`;
  if (isIntegral(from) && to.kind === 'binary') {
    const digits = INTEGRAL_BITS[from.kind] / 4;
    return `unhex(right(lpad(hex(CAST(${sql} AS BIGINT)), 16, '0'), ${digits}))`;
  }
  if (from.kind === 'decimal' && to.kind === 'string' && from.scale > PLAIN_DIGITS) {
    const script = { parameters: [from], returns: to, run: (value: bigint) => scientific(value, from.scale) };
    const isTiny = `abs(${sql}) < ${lowerLiteral(powerOfTen(from.scale - PLAIN_DIGITS), from)}`;
    return `(CASE WHEN ${isTiny} THEN ${emit.script(script, sql)} ELSE ${emit.cast(sql, from, to, true)} END)`;
  }
  if (!isIntegral(to)) return undefined;
  if (from.kind === 'timestamp') return emit.cast(sql, from, to, true);
  if (from.kind === 'string') {
    const fraction = quote(`^(${BLANKS}[+-]?)(\\d*)\\.\\d*${BLANKS}$`);
    const whole = `CASE WHEN contains(${sql}, '.') THEN regexp_replace(${sql}, ${fraction}, '\\10\\2') ELSE ${sql} END`;
    return emit.cast(`(${whole})`, from, to, true);
  }
  if (isFloating(from)) {
    const whole = saturated(sql, to.kind === 'bigint' ? 'bigint' : 'int');
    return INTEGRAL_BITS[to.kind] < 32 ? wrapped(whole, to.kind) : whole;
  }
  if (from.kind === 'decimal') return wrapped(`CAST(trunc(${sql}) AS HUGEINT)`, to.kind);
  return isIntegral(from) && INTEGRAL_BITS[from.kind] > INTEGRAL_BITS[to.kind] ? wrapped(sql, to.kind) : undefined;
}

/** Java prints a decimal whose first digit comes later than this with an exponent. */
const PLAIN_DIGITS = 6;

function scientific(unscaled: bigint, scale: number): string {
  const digits = String(magnitude(unscaled));
  return `${unscaled < 0n ? '-' : ''}${digits.replace(/^\d(?=\d)/, '$&.')}E${digits.length - 1 - scale}`;
}

/** As Java casts a double. */
function saturated(value: string, kind: IntegralKind): string {
  const limit = 1n << BigInt(INTEGRAL_BITS[kind] - 1);
  const typed = (sql: string) => nativeCast(sql, { kind });
  return `(CASE WHEN isnan(${value}) THEN ${typed('0')} WHEN ${value} >= ${limit}e0 THEN ${typed(`${limit - 1n}`)}
    WHEN ${value} <= -${limit}e0 THEN ${typed(`'-${limit}'`)} ELSE ${typed(`trunc(${value})`)} END)`;
}
