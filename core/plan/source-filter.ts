import type { SourceFilter } from '../connector/scan.ts';
import { constantOf } from '../sql/constant.ts';
import type { Datum } from '../sql/datum.ts';
import type { Column, Expression } from '../sql/expression.ts';
import { printDatum } from '../sql/print.ts';
import { INTEGRAL_BITS, isCollated, isIntegral, isNested, quoteName, sameType } from '../sql/types.ts';

type Comparison = Extract<SourceFilter, { value: Datum }>['kind'];

const MIRRORED: Readonly<Record<Comparison, Comparison>> = {
  '=': '=',
  '<>': '<>',
  '<': '>',
  '<=': '>=',
  '>': '<',
  '>=': '<=',
};
const SPELLINGS: Readonly<Record<string, string>> = { '==': '=', '!=': '<>' };

/** A filter that every row passing the condition passes too, if one can be told. */
export function sourceFilterOf(
  condition: Expression,
  nameOf: (column: Column) => string | undefined,
): SourceFilter | undefined {
  const about = (operand: Expression) => {
    const column = unwrapped(operand);
    const name = column && !isNested(column.type) && !isCollated(operand.type) ? nameOf(column) : undefined;
    return column && name !== undefined ? { column: name, type: column.type } : undefined;
  };
  const compare = (kind: Comparison, left: Expression, right: Expression): SourceFilter | undefined => {
    const subject = about(left);
    const value = subject && constantFor(unwrapped(left)!, right);
    return subject && value !== undefined ? { kind, ...subject, value } : undefined;
  };

  if (condition.kind === 'column') {
    const subject = about(condition);
    return subject && { kind: '=', ...subject, value: true };
  }
  if (condition.kind !== 'call' || condition.sparkOnly || condition.args.length === 0) return undefined;
  const [first, ...rest] = condition.args as [Expression, ...Expression[]];
  const name = SPELLINGS[condition.name] ?? condition.name;
  const subject = about(first);
  switch (name) {
    case 'and':
      return allOf(condition.args.map((arg) => sourceFilterOf(arg, nameOf)));
    case 'or':
      return anyOf(condition.args.map((arg) => sourceFilterOf(arg, nameOf)));
    case 'between':
      return allOf([compare('>=', first, rest[0]!), compare('<=', first, rest[1]!)]);
    case 'isnull':
      return subject && { kind: 'isNull', ...subject };
    case 'isnotnull':
      return subject && { kind: 'isNotNull', ...subject };
    case 'in': {
      const values = subject ? rest.map((item) => constantFor(unwrapped(first)!, item)) : [];
      return subject && values.every((value) => value !== undefined) ? { kind: 'in', ...subject, values } : undefined;
    }
    default: {
      if (!Object.hasOwn(MIRRORED, name)) return undefined;
      const kind = name as Comparison;
      return compare(kind, first, rest[0]!) ?? compare(MIRRORED[kind], rest[0]!, first);
    }
  }
}

/** An unknown part of a conjunction only lets more rows through. */
export function allOf(parts: readonly (SourceFilter | undefined)[]): SourceFilter | undefined {
  const filters = parts.filter((part) => part !== undefined);
  return filters.length > 1 ? { kind: 'and', filters } : filters[0];
}

export function anyOf(parts: readonly (SourceFilter | undefined)[]): SourceFilter | undefined {
  const filters = parts.filter((part) => part !== undefined);
  if (filters.length < parts.length) return undefined;
  return filters.length > 1 ? { kind: 'or', filters } : filters[0];
}

export function conjunctsOfFilter(filter: SourceFilter | undefined): SourceFilter[] {
  if (!filter) return [];
  return filter.kind === 'and' ? filter.filters.flatMap(conjunctsOfFilter) : [filter];
}

/** The column, also under a cast to a wider integer, which keeps its order. */
function unwrapped(expression: Expression): Column | undefined {
  if (expression.kind === 'column') return expression;
  if (expression.kind !== 'cast' || expression.input.kind !== 'column') return undefined;
  const [from, to] = [expression.input.type, expression.type];
  return isIntegral(from) && isIntegral(to) && INTEGRAL_BITS[from.kind] <= INTEGRAL_BITS[to.kind]
    ? expression.input
    : undefined;
}

function constantFor({ type }: Column, expression: Expression): Datum | undefined {
  const constant = constantOf(expression);
  if (!constant || constant.value === null) return undefined;
  if (sameType(constant.type, type)) return constant.value;
  if (!isIntegral(type) || !isIntegral(constant.type)) return undefined;
  const whole = BigInt(constant.value as number | bigint);
  if (BigInt.asIntN(INTEGRAL_BITS[type.kind], whole) !== whole) return undefined;
  return type.kind === 'bigint' ? whole : Number(whole);
}

export function printFilter(filter: SourceFilter): string {
  switch (filter.kind) {
    case 'and':
    case 'or':
      return `(${filter.filters.map(printFilter).join(` ${filter.kind.toUpperCase()} `)})`;
    case 'isNull':
      return `${quoteName(filter.column)} IS NULL`;
    case 'isNotNull':
      return `${quoteName(filter.column)} IS NOT NULL`;
    case 'in':
      return `${quoteName(filter.column)} IN (${filter.values.map((value) => printDatum(value, filter.type)).join(', ')})`;
    default:
      return `${quoteName(filter.column)} ${filter.kind} ${printDatum(filter.value, filter.type)}`;
  }
}
