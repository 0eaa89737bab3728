import type * as ast from '../ast.ts';
import { coerce, commonType, explicitCast } from '../coercion.ts';
import { constantOf } from '../constant.ts';
import { datumText } from '../datum-text.ts';
import { type Expression, literal, newColumn, type Origin } from '../expression.ts';
import { callFunction } from '../functions/call.ts';
import { type Definition, passOn } from '../relation.ts';
import { BIGINT, INT, isNested, isNumeric, STRING, typeName } from '../types.ts';
import { aggregatesOver, group, operandsOfAggregate } from './aggregates.ts';
import { fieldName } from './binding.ts';
import { columnName } from './column-names.ts';
import { resolveExpression } from './expressions.ts';
import { columnsIn, columnsOf, distinct, type Frame, project, projected, usesAny, withRelation } from './frame.ts';
import { uniqueValues } from './group-by.ts';
import {
  type Aggregates,
  clauseScope,
  fail,
  originOf,
  type Placed,
  placed,
  placing,
  refuse,
  type Scope,
} from './scope.ts';
import { resolveSelectList, type Selected } from './select-list.ts';

interface PivotValue {
  readonly value: Expression;
  readonly name?: string;
  readonly origin: Origin;
}

export interface Pivot {
  /** By default, every column that the rest does not use. */
  readonly groups?: readonly Selected[];
  readonly aggregates: readonly Placed<ast.SelectItem>[];
  readonly key: Expression;
  readonly values: readonly PivotValue[];
}

const COUNT: ast.Call = { kind: 'call', name: 'count', args: [{ kind: 'star', qualifier: [], at: 0 }], at: 0 };

/** One aggregation, in which each value of the key has its own filtered copy of the aggregates. */
export function pivot(input: Frame, { groups, aggregates, key, values }: Pivot, scope: Scope): Frame {
  const call = (name: string, ...args: Expression[]) => callFunction(name, args, scope.environment);
  const resolve = (node: ast.Expression, text: Scope['text'], into: Aggregates) =>
    resolveExpression(node, { ...clauseScope(scope, 'PIVOT', [input]), text, aggregates: into });

  const trial = aggregatesOver(input);
  const types = aggregates.map(({ node, text }) => {
    const value = resolve(node.expression, text, trial);
    if (!usesAny(value, columnsOf(input))) return value.type;
    const message = 'Each column that a pivot computes from must be inside an aggregate.';
    return fail(originOf({ text }, node.expression), 'PIVOT_AGGREGATE_EXPRESSION_REQUIRED', message);
  });
  // Spark pivots numbers by another plan, in which a cell without rows is NULL even for count().
  const numeric = types.every((type) => isNumeric(type) || type.kind === 'boolean');

  const used = [key, ...trial.calls.flatMap(({ value }) => operandsOfAggregate(value))].flatMap(columnsIn);
  const others = input.attributes.filter(({ column }) => !used.some(({ id }) => id === column.id));
  const keys = resolveSelectList(groups ?? others, input, clauseScope(scope, 'GROUP BY', [input]));
  if (keys.generations.length > 0) refuse(keys.items[0]!.origin, 'a generator among the groups of a pivot');

  const all = aggregatesOver(input);
  const cells = values.flatMap((entry) => {
    const { origin } = entry;
    const only = placing(origin, () => call('<=>', key, explicitCast(entry.value, key.type, { safe: false, origin })));
    const into = { ...all, only, skipNulls: !numeric };
    const prefix = entry.name ?? valueName(entry, scope);
    return aggregates.map(({ node, text }) => {
      let value = resolve(node.expression, text, into);
      if (numeric) value = call('case', call('>', resolve(COUNT, text, into), literal(0n, BIGINT)), value);
      const suffix = node.aliases[0]?.text ?? columnName(node.expression, scope);
      const name = aggregates.length === 1 ? prefix : `${prefix}_${suffix}`;
      return { column: newColumn({ name, type: value.type }), value, origin };
    });
  });

  const { relation, lift } = group(all, { values: uniqueValues(keys.items.map(({ value }) => value)) }, scope);
  const items = [...keys.items, ...cells].map(({ column, value, origin }) => ({ column, value: lift(value, origin) }));
  const attributes = [
    ...keys.items.map(({ column, qualifier }) => ({ column, qualifier })),
    ...cells.map(({ column }) => ({ column })),
  ];
  return { relation: project(relation, items), attributes, hidden: [] };
}

/** Spark's `spark.sql.pivotMaxValues`. */
const MAX_VALUES = 10_000;

/** The distinct values of the key, in order. As in Spark, they cost a pass over the input of their own. */
export function valuesIn(input: Frame, key: Expression, origin: Origin, { environment }: Scope): PivotValue[] {
  if (!environment.rowsOf) fail(origin, undefined, 'A pivot needs its values here.');
  if (isNested(key.type)) refuse(origin, `a pivot that finds values of the type ${typeName(key.type)}`);
  const column = newColumn({ name: 'value', type: key.type });
  const values = distinct(projected(input, [{ column, value: key }]));
  const keys = [{ expression: columnsOf(values)[0]!, descending: false, nullsFirst: true }];
  const sorted = { kind: 'sort', input: values.relation, keys, withinPartitions: false } as const;
  const rows = environment.rowsOf(
    withRelation(values, { kind: 'limit', input: sorted, count: MAX_VALUES + 1 }),
    origin,
  );
  if (rows.length > MAX_VALUES)
    fail(
      origin,
      'PIVOT_TOO_MANY_VALUES',
      `The pivot finds more than ${MAX_VALUES} values.`,
      'List those that you want.',
    );
  return rows.map(([value]) => ({ value: literal(value!, key.type), origin }));
}

function valueName({ value, origin }: PivotValue, scope: Scope): string {
  const isStruct = value.kind === 'call' && value.type.kind === 'struct';
  const constant = constantOf(value);
  if (!constant && isStruct) {
    const fields = value.name === 'named_struct' ? value.args.filter((_, index) => index % 2 === 1) : value.args;
    return `{${fields.map((field) => valueName({ value: field, origin }, scope)).join(', ')}}`;
  }
  if (!constant) fail(origin, 'NON_LITERAL_PIVOT_VALUES', 'The values of a pivot must be simple constants.');
  return constant.value === null ? 'null' : datumText(constant.value, constant.type, scope.environment.timeZone);
}

export function analysePivot(input: Frame, node: ast.Pivot, scope: Scope): Frame {
  const { columns, at } = node;
  const written: ast.Expression = columns.length === 1 ? columns[0]! : { kind: 'row', items: columns, at };
  const key = resolveExpression(written, clauseScope(scope, 'PIVOT', [input]));
  const values =
    node.values?.map(({ expression, aliases }) => ({
      value: resolveExpression(expression, clauseScope(scope, 'PIVOT', [])),
      name: aliases[0]?.text,
      origin: originOf(scope, expression),
    })) ?? valuesIn(input, key, originOf(scope, node), scope);
  return pivot(input, { aggregates: placed(node.aggregates, scope), key, values }, scope);
}

/** Pairs each row with each label, then picks the label's columns. */
export function analyseUnpivot(input: Frame, node: ast.Unpivot, outerScope: Scope): Frame {
  const scope = clauseScope(outerScope, 'UNPIVOT', [input]);
  const origin = originOf(scope, node);
  const call = (name: string, ...args: Expression[]) => callFunction(name, args, scope.environment);
  const groups = node.groups.map(({ columns }) => columns.map((column) => resolveExpression(column, scope)));
  if (groups.some(({ length }) => length !== node.valueColumns.length)) {
    fail(origin, 'UNPIVOT_VALUE_SIZE_MISMATCH', `Each entry of UNPIVOT needs ${node.valueColumns.length} columns.`);
  }
  const position = newColumn({ name: 'position', type: INT });
  const label = newColumn({ name: node.nameColumn.text, type: STRING });
  const rows = node.groups.map(({ columns, alias }, index) => [
    literal(index, INT),
    literal(alias?.text ?? columns.map(fieldName).join('_'), STRING),
  ]);
  const values = node.valueColumns.map(({ text: name }, index): Definition => {
    const choices = groups.map((columns) => columns[index]!);
    const types = choices.map(({ type }) => type);
    const type = commonType(types, { nonAnsi: scope.environment.nonAnsi, promoteStrings: !scope.environment.nonAnsi });
    if (!type || (type.kind !== 'string' && types.some(({ kind }) => kind === 'string'))) {
      const message = `"${name}" would mix ${[...new Set(types.map(typeName))].join(' and ')}.`;
      fail(origin, 'UNPIVOT_VALUE_DATA_TYPE_MISMATCH', message);
    }
    const branches = choices.flatMap((choice, row) => [call('=', position, literal(row, INT)), coerce(choice, type)]);
    return { column: newColumn({ name, type }), value: call('case', ...branches) };
  });

  const used = groups.flat().flatMap(columnsIn);
  const kept = columnsOf(input).filter((column) => !used.some(({ id }) => id === column.id));
  const right = { kind: 'values', columns: [position, label], rows } as const;
  const paired = withRelation(input, { kind: 'join', how: 'cross', left: input.relation, right });
  const frame = { ...projected(paired, [...[...kept, label].map(passOn), ...values]), earlier: undefined };
  if (node.includeNulls) return frame;
  const condition = values.map(({ column }) => call('isnotnull', column)).reduce((a, b) => call('or', a, b));
  return withRelation(frame, { kind: 'filter', input: frame.relation, condition });
}
