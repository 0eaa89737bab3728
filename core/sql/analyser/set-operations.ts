import { coerce, commonType } from '../coercion.ts';
import { newColumn, type Origin } from '../expression.ts';
import type { Mode } from '../non-ansi.ts';
import { outputOf, passOn, type Relation, type SetOperation } from '../relation.ts';
import { type DataType, hasCollated, sameType, typeName } from '../types.ts';
import { columnsOf, distinct, type Frame, project, relationOf, repeatingAs, requireComparable } from './frame.ts';
import { type Environment, fail, refuse } from './scope.ts';

/** The relation with its columns cast to these types, by position. */
export function converted(relation: Relation, types: readonly DataType[]): Relation {
  const items = outputOf(relation).map((column, index) => {
    const type = types[index]!;
    return sameType(column.type, type)
      ? passOn(column)
      : { column: newColumn({ name: column.name, type }), value: coerce(column, type) };
  });
  return project(relation, items);
}

export function widerTypes(operator: string, left: Frame, right: Frame, origin: Origin, mode: Mode): DataType[] {
  const [first, second] = [columnsOf(left), columnsOf(right)];
  const name = operator.toUpperCase();
  if (first.length !== second.length) {
    const message = `${name} needs as many columns on each side, but has ${first.length} and ${second.length}.`;
    fail(origin, 'NUM_COLUMNS_MISMATCH', message);
  }
  return first.map((column, index) => {
    const other = second[index]!;
    const type = commonType([column.type, other.type], mode);
    if (type && hasCollated(column.type) === hasCollated(other.type)) return type;
    if (type && [column, other].some((side) => side.type.kind === 'void')) return type;
    const message = `${name} cannot match "${column.name}" (${typeName(column.type)}) with "${other.name}" (${typeName(other.type)}).`;
    return fail(origin, 'INCOMPATIBLE_COLUMN_TYPE', message, 'Columns are matched by position.');
  });
}

export function combine(
  operator: SetOperation['operator'],
  all: boolean,
  left: Frame,
  right: Frame,
  origin: Origin,
  mode: Environment,
): Frame {
  const types = widerTypes(operator, left, right, origin, mode);
  const columns = columnsOf(left).map(({ name }, index) => newColumn({ name, type: types[index]! }));
  if (operator !== 'union' || !all) requireComparable(columns, origin);
  if (!mode.spark && (operator !== 'union' || !all) && types.some(hasCollated)) {
    if (operator !== 'union') refuse(origin, `${operator.toUpperCase()} of collated strings`);
    return distinct(combine(operator, true, left, right, origin, mode));
  }
  const inputs = [left, right]
    .map((side) => converted(relationOf(side), types))
    // A long chain of unions stays one node, so that the tree stays shallow.
    .flatMap((input) => (operator === 'union' && isUnion(input, all) ? input.inputs : [input]));

  const attributes = columns.map((column, index) => ({ column, qualifier: left.attributes[index]!.qualifier }));
  return repeatingAs(left, {
    relation: { kind: 'setOperation', operator, all, inputs, columns },
    attributes,
    hidden: [],
  });
}

const isUnion = (relation: Relation, all: boolean): relation is SetOperation =>
  relation.kind === 'setOperation' && relation.operator === 'union' && relation.all === all;
