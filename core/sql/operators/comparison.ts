import { sameShape } from '../casts/rules.ts';
import { coerce, isOrderable } from '../coercion.ts';
import { equalityKey, orderKey } from '../duckdb/order-key.ts';
import type { Expression } from '../expression.ts';
import type { CallSite } from '../functions/definition.ts';
import type { Emitter } from '../lowering.ts';
import { type DataType, DOUBLE, isNested, isNumeric, typeName } from '../types.ts';
import { isInterval } from './interval.ts';
import { operandType, promoteToDecimals } from './operation.ts';

export type Comparator = '=' | '<>' | '<' | '<=' | '>' | '>=' | 'IS NOT DISTINCT FROM';

export function requireOrderable(site: CallSite, type: DataType): void {
  if (isOrderable(type)) return;
  site.reject('DATATYPE_MISMATCH.INVALID_ORDERING_TYPE', `${site.name} cannot compare values of ${typeName(type)}.`);
}

/** The type at which two values are compared. Structs are compared by position, whatever their fields are called. */
export function comparisonType(site: CallSite, first: Expression, second: Expression): DataType {
  const [left, right] = promoteToDecimals(first, second);
  const older = site.nonAnsi && (withoutAnsi(site, left.type, right.type) ?? withoutAnsi(site, right.type, left.type));
  const type = older || (sameShape(left.type, right.type) ? left.type : operandType(site, left, right));
  requireOrderable(site, type);
  return type;
}

const EQUALITIES = ['=', '==', '<>', '!=', '<=>', 'equal_null', 'nullif', 'nullifzero'];

/** A string is cast to the type of the other side, and a boolean may equal a number. */
function withoutAnsi(site: CallSite, one: DataType, other: DataType): DataType | undefined {
  if (one.kind === 'boolean' && isNumeric(other) && EQUALITIES.includes(site.name)) return other;
  if (one.kind !== 'string' || isNested(other) || isInterval(other) || ['void', 'string'].includes(other.kind))
    return undefined;
  return other.kind === 'decimal' ? DOUBLE : other;
}

export function comparable(site: CallSite, left: Expression, right: Expression): [Expression, Expression] {
  const type = comparisonType(site, left, right);
  return [coerce(left, type), coerce(right, type)];
}

/** DuckDB agrees with Spark that NaN is the greatest number and equals itself, and that -0.0 equals 0.0. */
export function compare(a: string, comparator: Comparator, b: string, type: DataType, emit: Emitter): string {
  const key = ['<', '<=', '>', '>='].includes(comparator) ? orderKey : equalityKey;
  return `${key(a, type, emit)} ${comparator} ${key(b, type, emit)}`;
}
