import { castDatum } from './casts/datum.ts';
import { isDatetime } from './casts/rules.ts';
import type { Datum } from './datum.ts';
import { integralDatum } from './datum-text.ts';
import { fitDecimal } from './decimal.ts';
import { type Call, type Expression, type Literal, literal } from './expression.ts';
import { containsType, type DataType, DOUBLE, INT, isIntegral, isNumeric } from './types.ts';

/** The value of an argument that must be known at analysis: a literal, or casts, arrays and simple arithmetic over literals. */
export function constantOf(expression: Expression): Literal | undefined {
  if (expression.kind === 'literal') return expression;
  if (expression.kind === 'cast') {
    const input = constantOf(expression.input);
    return input && castLiteral(input, expression.type);
  }
  if (expression.kind !== 'call' || expression.sparkOnly || !OPERATORS.has(expression.name)) return undefined;
  const args = expression.args.map(constantOf);
  if (!args.every((arg) => arg !== undefined)) return undefined;
  const values = args.map((arg) => arg.value);
  if (expression.name === 'array') return literal(values, expression.type);
  const value = values.includes(null) ? null : evaluate(expression, args);
  return value === undefined ? undefined : literal(value, expression.type);
}

/** The cast's result, unless it fails or depends on the session's zone. */
export function castLiteral({ value, type: from }: Literal, to: DataType): Literal | undefined {
  if (Array.isArray(value) && from.kind === 'array' && to.kind === 'array') {
    const elements = value.map((element) => castLiteral(literal(element, from.element), to.element)?.value);
    return elements.every((element) => element !== undefined) ? literal(elements, to) : undefined;
  }
  if (value !== null && (usesZone(from, to) || usesZone(to, from))) return undefined;
  const result = castDatum(value, from, to, 'UTC');
  return result === undefined ? undefined : literal(result, to);
}

function usesZone(instant: DataType, other: DataType): boolean {
  return containsType(instant, ({ kind }) => kind === 'timestamp') && (other.kind === 'string' || isDatetime(other));
}

/** Functions of a double whose result is exact, and so the same in every language. */
const EXACT: Readonly<Record<string, (value: number) => number>> = {
  sqrt: Math.sqrt,
  floor: Math.floor,
  ceil: Math.ceil,
};

const OPERATORS = new Set([...Object.keys(EXACT), '+', '-', '*', '/', 'negative', 'positive', 'concat', '||', 'array']);

function evaluate({ name, type }: Call, args: readonly Literal[]): Datum | undefined {
  if (name === 'concat' || name === '||') {
    return type.kind === 'string' ? args.map((arg) => arg.value).join('') : undefined;
  }
  if (!args.every((arg) => isNumeric(arg.type))) return undefined;
  if (name in EXACT) {
    const isDouble = args.length === 1 && args[0]!.type.kind === 'double';
    return isDouble ? castDatum(EXACT[name]!(args[0]!.value as number), DOUBLE, type, 'UTC') : undefined;
  }
  if (name === 'positive') return args[0]!.value;
  const [left, right] = args.length === 1 ? [literal(-1, INT), args[0]!] : [args[0]!, args[1]!];
  const operator = args.length === 1 ? '*' : name;
  if (type.kind === 'double' || type.kind === 'float') {
    const [a, b] = [Number(left.value), Number(right.value)];
    const result = { '+': a + b, '-': a - b, '*': a * b, '/': b === 0 ? undefined : a / b }[operator];
    return result !== undefined && type.kind === 'float' ? Math.fround(result) : result;
  }
  const scaleOf = (arg: Literal) => (arg.type.kind === 'decimal' ? arg.type.scale : 0);
  const [a, b] = [BigInt(left.value as number | bigint), BigInt(right.value as number | bigint)];
  const [wideA, wideB] = [a * 10n ** BigInt(scaleOf(right)), b * 10n ** BigInt(scaleOf(left))];
  const unscaled = { '+': wideA + wideB, '-': wideA - wideB, '*': a * b }[operator];
  if (unscaled === undefined) return undefined;
  if (type.kind === 'decimal') return fitDecimal({ unscaled, scale: scaleOf(left) + scaleOf(right) }, type);
  return isIntegral(type) ? integralDatum(unscaled, type.kind) : undefined;
}
