import { SpecError } from '../errors.ts';
import { canAssign, canCast, canCastWithoutAnsi, isDatetime } from './casts/rules.ts';
import { castLiteral } from './constant.ts';
import { isAnsiInterval, widerInterval } from './datetime/interval.ts';
import { decimalFor, widerDecimal } from './decimal.ts';
import type { Expression, Origin } from './expression.ts';
import { ANSI_SETTING, type Mode } from './non-ansi.ts';
import { Refusal } from './refusal.ts';
import {
  arrayOf,
  BIGINT,
  containsType,
  type DataType,
  DOUBLE,
  FLOAT,
  hasVariant,
  INTEGRAL_BITS,
  isIntegral,
  isNested,
  isNumeric,
  mapOf,
  STRING,
  sameType,
  structOf,
  TIMESTAMP,
  TIMESTAMP_NTZ,
  typeName,
  VOID,
} from './types.ts';

interface Widening extends Mode {
  readonly promoteStrings?: boolean;
}

/**
 * The type that values of all these types are brought to, as in a UNION or a CASE. Unless `promoteStrings` is off, a
 * string gives way to the other type in ANSI mode, and the other type to the string outside it.
 */
export function commonType(types: readonly DataType[], widening: Widening): DataType | undefined {
  // Two types may have nothing in common but that both become strings.
  const hasString = (type: DataType) => containsType(type, ({ kind }) => kind === 'string');
  const ordered = widening.nonAnsi ? [...types.filter(hasString), ...types.filter((type) => !hasString(type))] : types;
  return ordered.reduce<DataType | undefined>((common, type) => common && widerType(common, type, widening), VOID);
}

function widerType(a: DataType, b: DataType, widening: Widening): DataType | undefined {
  if (b.kind === 'void' || sameType(a, b)) return a;
  if (a.kind === 'void') return b;
  if (a.kind === 'string' && b.kind === 'string') return a.collation && b.collation ? undefined : a.collation ? a : b;
  if (a.kind === 'variant' || b.kind === 'variant') return undefined;
  if (isNumeric(a) && isNumeric(b)) return widerNumber(a, b, widening);
  if (isDatetime(a) && isDatetime(b))
    return a.kind === 'timestamp' || b.kind === 'timestamp' ? TIMESTAMP : TIMESTAMP_NTZ;
  if (isAnsiInterval(a) && isAnsiInterval(b)) return a.kind === b.kind ? widerInterval(a, b) : undefined;
  if (a.kind === 'string' || b.kind === 'string')
    return widening.promoteStrings === false ? undefined : besideString(a.kind === 'string' ? b : a, widening);
  return widerNested(a, b, (left, right) => widerType(left, right, widening));
}

/** A common type that needs neither a new decimal type nor a string's promotion. Operators want it of nested values. */
export function tightestType(a: DataType, b: DataType, { nonAnsi }: Mode): DataType | undefined {
  if (isNested(a) && isNested(b)) return widerNested(a, b, (left, right) => tightestType(left, right, { nonAnsi }));
  const type = widerType(a, b, { nonAnsi, promoteStrings: false });
  if (!type || sameType(a, b) || !isNumeric(a) || !isNumeric(b) || ![a.kind, b.kind].includes('decimal')) return type;
  return (isIntegral(a) && sameType(type, b)) || (isIntegral(b) && sameType(type, a)) ? type : undefined;
}

function widerNumber(a: DataType, b: DataType, { nonAnsi }: Mode): DataType {
  if (nonAnsi && [a, b].some(isIntegral) && [a.kind, b.kind].includes('float')) return FLOAT;
  if (isIntegral(a) && isIntegral(b)) return INTEGRAL_BITS[a.kind] > INTEGRAL_BITS[b.kind] ? a : b;
  const [left, right] = [decimalFor(a), decimalFor(b)];
  return left && right ? widerDecimal(left, right) : DOUBLE;
}

function besideString(other: DataType, { nonAnsi }: Mode): DataType | undefined {
  if (nonAnsi) return isNested(other) || ['boolean', 'binary', 'interval'].includes(other.kind) ? undefined : STRING;
  if (isNumeric(other)) return isIntegral(other) ? BIGINT : DOUBLE;
  return isNested(other) || isAnsiInterval(other) || other.kind === 'interval' ? undefined : other;
}

function widerNested(
  a: DataType,
  b: DataType,
  wider: (a: DataType, b: DataType) => DataType | undefined,
): DataType | undefined {
  if (a.kind === 'array' && b.kind === 'array') {
    const element = wider(a.element, b.element);
    return element && arrayOf(element);
  }
  if (a.kind === 'map' && b.kind === 'map') {
    const [key, value] = [wider(a.key, b.key), wider(a.value, b.value)];
    // A key may not be cast from a string, since that could make it NULL.
    const parsesKey = key?.kind !== 'string' && (a.key.kind === 'string' || b.key.kind === 'string');
    return key && value && !parsesKey ? mapOf(key, value) : undefined;
  }
  if (a.kind !== 'struct' || b.kind !== 'struct' || a.fields.length !== b.fields.length) return undefined;
  const fields = a.fields.flatMap(({ name, type }, index) => {
    const other = b.fields[index]!;
    const common = name.toLowerCase() === other.name.toLowerCase() && wider(type, other.type);
    return common ? [{ name, type: common }] : [];
  });
  return fields.length === a.fields.length ? structOf(fields) : undefined;
}

/** An implicit cast that the caller knows to be allowed. A literal stays a literal where it can, for pushdown. */
export function coerce(expression: Expression, type: DataType): Expression {
  if (sameType(expression.type, type)) return expression;
  const folded = expression.kind === 'literal' && type.kind !== 'variant' ? castLiteral(expression, type) : undefined;
  return folded ?? { kind: 'cast', input: expression, type, safe: false, implicit: true };
}

/** The argument as the type that a function expects, if Spark allows that. */
export function implicitCast(expression: Expression, type: DataType): Expression | undefined {
  const from = expression.type;
  if (from.kind === 'string' && type.kind === 'string') return expression;
  if (from.kind === 'variant' || type.kind === 'variant')
    return from.kind === type.kind || from.kind === 'void' ? coerce(expression, type) : undefined;
  const parses = from.kind === 'string' && !isNested(type) && type.kind !== 'void' && type.kind !== 'interval';
  return parses || canAssign(from, type) ? coerce(expression, type) : undefined;
}

/** CAST, or TRY_CAST when `safe`. The caller adds the place to the error. */
export function explicitCast(
  expression: Expression,
  type: DataType,
  { safe, origin, nonAnsi }: Mode & { readonly safe: boolean; readonly origin?: Origin },
): Expression {
  if (!(nonAnsi && !safe ? canCastWithoutAnsi : canCast)(expression.type, type))
    throw forbiddenCast(expression.type, type, safe);
  if (hasVariant(type) || hasVariant(expression.type)) requireVariantCast(expression.type, type);
  if (isDatetime(type) && expression.kind === 'literal' && SPECIAL_DATETIME.test(String(expression.value))) {
    throw new Refusal(`The local engine cannot cast '${expression.value}' to ${typeName(type)}.`, {
      hint: "Use current_date(), current_timestamp() or DATE '1970-01-01'.",
    });
  }
  return { kind: 'cast', input: expression, type, safe, implicit: false, origin };
}

/** JSON cannot tell any other value from a string or a double. */
function requireVariantCast(from: DataType, to: DataType): void {
  const isJson = (type: DataType): boolean =>
    type.kind === 'array'
      ? isJson(type.element)
      : ['void', 'boolean', 'string', 'variant'].includes(type.kind) || (isNumeric(type) && type.kind !== 'float');
  if (from.kind === 'variant' || !hasVariant(to) || sameType(from, to) || (to.kind === 'variant' && isJson(from)))
    return;
  throw new Refusal(`The local engine cannot cast ${typeName(from)} to ${typeName(to)}.`, {
    hint: 'Use parse_json(to_json(...)).',
  });
}

/** Words that Spark reads as a date or a timestamp, though only in a constant. */
const SPECIAL_DATETIME = /^\s*(epoch|now|today|yesterday|tomorrow)\s*$/i;

function forbiddenCast(from: DataType, to: DataType, safe: boolean): SpecError {
  const error = (subclass: string, hint?: string) =>
    new SpecError(`Cannot cast ${typeName(from)} to ${typeName(to)}.`, {
      errorClass: `DATATYPE_MISMATCH.${subclass}`,
      hint,
    });
  if (isNumeric(from) && to.kind === 'date') {
    return error('CAST_WITH_FUNC_SUGGESTION', 'Use date_from_unix_date for a count of days since 1970.');
  }
  if (from.kind === 'date' && isNumeric(to)) {
    return error('CAST_WITH_FUNC_SUGGESTION', 'Use unix_date for the count of days since 1970.');
  }
  if (!safe && canCastWithoutAnsi(from, to)) {
    return error('CAST_WITH_CONF_SUGGESTION', `It is allowed only with ${ANSI_SETTING}: false.`);
  }
  return error('CAST_WITHOUT_SUGGESTION');
}

/** Whether values of the type can be compared and sorted. */
export function isOrderable(type: DataType): boolean {
  return !containsType(type, ({ kind }) => kind === 'map' || kind === 'interval' || kind === 'variant');
}
