import { nativeCast } from '../casts/conversion.ts';
import { constantOf } from '../constant.ts';
import {
  adjustedDecimal,
  divideHalfUp,
  type Exact,
  fitDecimal,
  magnitude,
  powerOfTen,
  rescale,
  unionOfDecimals,
  wholeDigits,
} from '../decimal.ts';
import { below, type DecimalSql, NARROW_PRECISION, quickQuotients } from '../duckdb/decimal-digits.ts';
import { lowerLiteral } from '../duckdb/literal.ts';
import { firstOf, type Way } from '../duckdb/ways.ts';
import type { Expression } from '../expression.ts';
import type { Binding } from '../functions/definition.ts';
import { unlessNull } from '../functions/guards.ts';
import type { Emitter, Script } from '../lowering.ts';
import { BIGINT, type DecimalType, decimal, MAX_PRECISION } from '../types.ts';
import { guardDivisor, type Operation, type Operator, overflow } from './operation.ts';

/** Arithmetic on two decimals. It is native wherever that is exact and quick, and in JavaScript elsewhere. */
export function bindDecimals(operation: Operation): Binding {
  const { operator, left, right } = operation;
  const [a, b] = [left.type as DecimalType, right.type as DecimalType];
  const exact = exactType(operator, a, b);
  const result = adjustedDecimal(exact.precision, exact.scale);
  const type = operator === 'div' ? BIGINT : result;
  const script: Script = {
    parameters: [a, b],
    returns: type,
    run(x: bigint, y: bigint) {
      const value = compute(operator, { unscaled: x, scale: a.scale }, { unscaled: y, scale: b.scale }, result.scale);
      if (operator === 'div') return BigInt.asIntN(64, value.unscaled);
      return fitDecimal(value, result) ?? overflow(operation, type, 'NUMERIC_VALUE_OUT_OF_RANGE.WITH_SUGGESTION');
    },
  };
  const lower = (x: string, y: string, emit: Emitter) => {
    const safe = operation.safe || emit.nonAnsi;
    const ways = nativeWays({ ...operation, safe }, { ...a, sql: x }, { ...b, sql: y }, exact, result);
    if (ways.length === 0) return emit.script(script, x, y);
    const typed = ways.map((way) => ({ ...way, sql: nativeCast(way.sql, type) }));
    return firstOf(typed, unlessNull([x, y], emit.script(script, x, y)));
  };
  const args = [left, right];
  if (operator === '+' || operator === '-' || operator === '*') {
    return { args, type, lower: ([x, y], emit) => lower(x!, y!, emit) };
  }
  const fault = operator === '/' || operator === 'div' ? 'DIVIDE_BY_ZERO' : 'REMAINDER_BY_ZERO';
  return { args, type, lower: guardDivisor(operation, type, fault, lower) };
}

/** Spark's result type, before it is cut to 38 digits. */
function exactType(operator: Operator, a: DecimalType, b: DecimalType): DecimalType {
  const union = unionOfDecimals(a, b);
  switch (operator) {
    case '+':
    case '-':
      return decimal(union.precision + 1, union.scale);
    case '*':
      return decimal(a.precision + b.precision + 1, a.scale + b.scale);
    case '/': {
      const scale = Math.max(6, a.scale + b.precision + 1);
      return decimal(wholeDigits(a) + b.scale + scale, scale);
    }
    case 'div':
      return decimal(wholeDigits(a) + b.scale, 0);
    case '%':
    case 'pmod':
      return decimal(Math.min(wholeDigits(a), wholeDigits(b)) + union.scale, union.scale);
  }
}

function compute(operator: Operator, a: Exact, b: Exact, resultScale: number): Exact {
  const scale = Math.max(a.scale, b.scale);
  const [x, y] = [rescale(a.unscaled, a.scale, scale), rescale(b.unscaled, b.scale, scale)];
  switch (operator) {
    case '+':
      return { unscaled: x + y, scale };
    case '-':
      return { unscaled: x - y, scale };
    case '*':
      return { unscaled: x * y, scale: 2 * scale };
    case '/':
      return { unscaled: divideHalfUp(x * powerOfTen(resultScale), y), scale: resultScale };
    case 'div':
      return { unscaled: x / y, scale: 0 };
    case '%':
      return { unscaled: x % y, scale };
    case 'pmod':
      return { unscaled: x % y < 0n ? ((x % y) + y) % y : x % y, scale };
  }
}

function nativeWays(
  { operator, safe, right }: Operation,
  a: DecimalSql,
  b: DecimalSql,
  exact: DecimalType,
  result: DecimalType,
): Way[] {
  // DuckDB drops the places of a long sum or product more slowly than JavaScript does.
  if (operator !== '/' && exact.scale > Math.max(result.scale, NARROW_PRECISION - 1)) return [];
  // Where no digit is dropped, DuckDB's own overflow is Spark's.
  const unguarded = exact.precision <= MAX_PRECISION || (exact.scale === result.scale && !safe);
  const spareDigits = MAX_PRECISION - 1 - exact.scale;
  switch (operator) {
    case '+':
    case '-': {
      const outgrows = exact.precision > NARROW_PRECISION && b.precision <= NARROW_PRECISION;
      const sql = `${outgrows ? widen(a) : a.sql} ${operator} ${b.sql}`;
      if (exact.precision <= MAX_PRECISION + 1 && unguarded) return [{ sql }];
      return spareDigits < 0 ? [] : [{ sql, when: below(spareDigits, a, b) }];
    }
    case '*': {
      if (spareDigits < 0) return [];
      const sql = multiply(a, b, exact);
      if (unguarded) return [{ sql }];
      return [{ sql, when: `abs(CAST(${a.sql} AS DOUBLE) * CAST(${b.sql} AS DOUBLE)) < 1e${spareDigits}` }];
    }
    case '/': {
      const factor = reciprocal(right, result.scale - a.scale);
      const product = factor && exactType('*', a, factor);
      if (product && product.precision <= MAX_PRECISION) return [{ sql: multiply(a, factor, product) }];
      return quickQuotients(a, b, result);
    }
    case '%':
      return unionOfDecimals(a, b).precision <= MAX_PRECISION ? [{ sql: `${a.sql} % ${b.sql}` }] : [];
    case 'div':
    case 'pmod':
      return [];
  }
}

/** Two 64-bit decimals may have a wider product, but the usual small values are twice as fast without 128 bits. */
function multiply(a: DecimalSql, b: DecimalSql, exact: DecimalType): string {
  const plain = `${a.sql} * ${b.sql}`;
  const widest = Math.max(a.precision, b.precision);
  if (widest > NARROW_PRECISION || a.precision + b.precision <= NARROW_PRECISION) return plain;
  const wide = `${widen(a)} * ${b.sql}`;
  if (exact.scale >= NARROW_PRECISION) return wide;
  const digitsOfA = Math.min(a.precision, Math.max(NARROW_PRECISION / 2, NARROW_PRECISION - b.precision));
  const small = [below(digitsOfA - a.scale, a), below(NARROW_PRECISION - digitsOfA - b.scale, b)].filter(Boolean);
  return `CASE WHEN ${small.join(' AND ')} THEN ${nativeCast(plain, exact)} ELSE ${nativeCast(wide, exact)} END`;
}

function widen({ sql, precision, scale }: DecimalSql): string {
  return precision > NARROW_PRECISION ? sql : nativeCast(sql, decimal(NARROW_PRECISION + 1, scale));
}

/** For a constant divisor such as 2 or 100, the factor that gives the same result with nothing to round. */
function reciprocal(divisor: Expression, scale: number): DecimalSql | undefined {
  const digits = constantOf(divisor)?.value;
  if (typeof digits !== 'bigint' || digits === 0n) return undefined;
  const one = powerOfTen(scale + (divisor.type as DecimalType).scale);
  const type = decimal(Math.max(scale, String(magnitude(one / digits)).length), scale);
  return one % digits === 0n ? { ...type, sql: lowerLiteral(one / digits, type) } : undefined;
}
