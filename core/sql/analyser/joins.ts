import { suggest } from '../../nearest-name.ts';
import type { PlacedText } from '../../placed-text.ts';
import type * as ast from '../ast.ts';
import { type Expression, newColumn } from '../expression.ts';
import { callFunction } from '../functions/call.ts';
import type { SessionClock } from '../functions/definition.ts';
import type { JoinKind } from '../relation.ts';
import { resolveCondition } from './conditions.ts';
import { type Attribute, columnsOf, extend, type Frame, type Names } from './frame.ts';
import { markMemberships } from './join-membership.ts';
import { findName } from './names.ts';
import { clauseScope, fail, placing, type Scope } from './scope.ts';

export interface Sides {
  readonly left: Frame;
  readonly right: Frame;
  readonly how: JoinKind;
  readonly lateral?: boolean;
}

const bothSides = ({ left, right }: Sides): Names => ({
  attributes: [...left.attributes, ...right.attributes],
  hidden: [...left.hidden, ...right.hidden],
});

const keepsLeftOnly = (how: JoinKind) => how === 'semi' || how === 'anti';

function joined(sides: Sides, condition: Expression | undefined): Frame {
  const { left, right, lateral } = sides;
  // CROSS JOIN ... ON is an inner join, and an inner join without a condition is a cross join.
  const how = sides.how === 'cross' || sides.how === 'inner' ? (condition ? 'inner' : 'cross') : sides.how;
  const { attributes, hidden } = keepsLeftOnly(how) ? left : bothSides(sides);
  const join = { kind: 'join', how, left: left.relation, right: right.relation, condition, lateral } as const;
  return { relation: { ...join, condition: markMemberships(join) }, attributes, hidden };
}

export function joinOn(sides: Sides, on: ast.Expression | undefined, outerScope: Scope): Frame {
  const scope = clauseScope(outerScope, 'a join condition', [bothSides(sides)]);
  return joined(sides, on && resolveCondition(on, scope, 'JOIN_CONDITION_IS_NOT_BOOLEAN_TYPE'));
}

/** Gives each key once, then the other columns of the left, then those of the right. */
export function joinUsing(sides: Sides, names: readonly PlacedText[], session: SessionClock): Frame {
  const { left, right, how } = sides;
  const pairs = names.map((name) => {
    const [first, second] = [keyOf(left, name, 'left'), keyOf(right, name, 'right')];
    const equal = placing(
      () => name.placeOf(0),
      () => callFunction('=', [first.column, second.column], session),
    );
    return { first, second, equal };
  });
  const conditions = pairs.map(({ equal }) => equal);
  const condition = conditions[0] && conditions.reduce((all, next) => callFunction('and', [all, next], session));
  const frame = joined(sides, condition);

  const merged = (how === 'full' ? pairs : []).map(({ first, second }) => {
    const value = callFunction('coalesce', [first.column, second.column], session);
    return { column: newColumn({ name: first.column.name, type: value.type }), value };
  });
  const keys: Attribute[] =
    how === 'full'
      ? merged.map(({ column }) => ({ column }))
      : [...new Set(pairs.map(({ first, second }) => (how === 'right' ? second : first)))];
  const matched = new Set(pairs.flatMap(({ first, second }) => [first, second]));
  return {
    relation: extend(frame.relation, merged),
    attributes: [...keys, ...frame.attributes.filter((attribute) => !matched.has(attribute))],
    hidden: [...frame.attributes.filter((key) => matched.has(key) && !keys.includes(key)), ...frame.hidden],
  };
}

function keyOf(side: Frame, name: PlacedText, which: string): Attribute {
  const origin = () => name.placeOf(0);
  const match = findName([name.text], [side], origin);
  if (match) return match.attribute;
  const known = columnsOf(side).map((column) => column.name);
  const message = `The ${which} side of the join has no column "${name.text}".`;
  return fail(origin, 'UNRESOLVED_USING_COLUMN_FOR_JOIN', message, suggest(name.text, known));
}
