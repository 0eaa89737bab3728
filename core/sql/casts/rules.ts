import { isAnsiInterval } from '../datetime/interval.ts';
import { containsType, type DataType, isIntegral, isNested, isNumeric, isTimestamp, sameType } from '../types.ts';

type Rule = (from: DataType, to: DataType) => boolean;

export const isDatetime = (type: DataType): boolean => type.kind === 'date' || isTimestamp(type);
const isExact = (type: DataType): boolean => isIntegral(type) || type.kind === 'decimal';

/** Extends a rule for single values to the insides of arrays, maps and structs. Fields pair by position. */
function deeply(rule: Rule): Rule {
  return function holds(from, to): boolean {
    if (from.kind === 'array' && to.kind === 'array') return holds(from.element, to.element);
    if (from.kind === 'map' && to.kind === 'map') return holds(from.key, to.key) && holds(from.value, to.value);
    if (from.kind === 'struct' && to.kind === 'struct') {
      const sameCount = from.fields.length === to.fields.length;
      return sameCount && from.fields.every((field, index) => holds(field.type, to.fields[index]!.type));
    }
    return rule(from, to);
  };
}

function assignable(from: DataType, to: DataType): boolean {
  if (from.kind === to.kind || from.kind === 'void') return true;
  if (to.kind === 'string') return !isNested(from);
  return (isNumeric(from) && isNumeric(to)) || (isDatetime(from) && isDatetime(to));
}

function castable(from: DataType, to: DataType): boolean {
  if (assignable(from, to) || to.kind === 'string') return true;
  if (from.kind === 'variant')
    return !containsType(
      to,
      (inner) =>
        isAnsiInterval(inner) ||
        ['interval', 'void'].includes(inner.kind) ||
        (inner.kind === 'map' && inner.key.kind !== 'string'),
    );
  if (to.kind === 'variant') return !containsType(from, ({ kind }) => kind === 'map' || kind === 'struct');
  if (from.kind === 'string') return !isNested(to) && to.kind !== 'void';
  const either = (test: Rule) => test(from, to) || test(to, from);
  return (
    either((a, b) => isNumeric(a) && (b.kind === 'boolean' || b.kind === 'timestamp')) ||
    either((a, b) => isExact(a) && isAnsiInterval(b))
  );
}

function castableWithoutAnsi(from: DataType, to: DataType): boolean {
  if (castable(from, to) || (isIntegral(from) && to.kind === 'binary')) return true;
  if (from.kind === 'date') return to.kind === 'boolean' || isNumeric(to);
  return (from.kind === 'timestamp' && to.kind === 'boolean') || (from.kind === 'boolean' && to.kind === 'timestamp');
}

/** Spark's ANSI store assignment, which is also what a function's argument may undergo. */
export const canAssign = deeply(assignable);
export const canCast = deeply(castable);
export const canCastWithoutAnsi = deeply(castableWithoutAnsi);

/** Whether the types differ in nothing but the names of struct fields. */
export const sameShape = deeply(sameType);
