import { SpecError } from '../errors.ts';
import { columnsOf, type Frame, projected } from '../sql/analyser/index.ts';
import { sameName } from '../sql/analyser/names.ts';
import { type Expression, literal, newColumn } from '../sql/expression.ts';
import { formula } from '../sql/formula.ts';
import { printDatum } from '../sql/print.ts';
import { passOn } from '../sql/relation.ts';
import {
  arrayOf,
  type DataType,
  type Field,
  quoteName,
  type Schema,
  STRING,
  type StructType,
  sameType,
  structOf,
} from '../sql/types.ts';
import type { StepContext } from './step.ts';

const HINT = 'Set allowMissingColumns: true to fill it with NULL.';

/** Gives both frames the same columns and struct fields in one order: the left's, then those that only the right has. */
export function alignByName(left: Frame, right: Frame, allowMissing: boolean, context: StepContext): [Frame, Frame] {
  const layout = mergeFields(columnsOf(left), columnsOf(right), allowMissing, '');
  const aligned = (frame: Frame) => {
    const items = layout.map(({ name, type }) => {
      const column = namesake(columnsOf(frame), name);
      const value = column ? reshaped(column, type, context) : literal(null, type);
      return value === column ? passOn(column) : { column: newColumn({ name, type: value.type }), value };
    });
    return projected(frame, items);
  };
  return [aligned(left), aligned(right)];
}

function namesake<Named extends Field>(fields: readonly Named[], name: string): Named | undefined {
  const [found, second] = fields.filter((field) => sameName(field.name, name));
  if (!second) return found;
  const hint = 'Rename or drop one of them first.';
  throw new SpecError(`Two columns are named "${name}", so they cannot be matched by name.`, {
    errorClass: 'COLUMN_ALREADY_EXISTS',
    hint,
  });
}

/** Only the names and their order count in the result. Widening the types is left to the union. */
function mergeFields(left: Schema, right: Schema, allowMissing: boolean, path: string): Schema {
  const lacking = left.find(({ name }) => !namesake(right, name));
  const extra = right.filter(({ name }) => !namesake(left, name));
  const odd = lacking ?? extra[0];
  if (odd && !allowMissing) {
    const ofColumn = lacking ? 'UNRESOLVED_COLUMN_AMONG_FIELD_NAMES' : 'NUM_COLUMNS_MISMATCH';
    const message = `Only ${lacking ? "the step's input" : 'the other dataset'} has "${path}${odd.name}".`;
    throw new SpecError(message, { errorClass: path ? 'FIELD_NOT_FOUND' : ofColumn, hint: HINT });
  }
  const shared = left.map(({ name, type }) => {
    const theirs = namesake(right, name)?.type ?? type;
    return { name, type: mergeTypes(type, theirs, allowMissing, `${path}${name}.`) };
  });
  return [...shared, ...extra];
}

/** As in Spark, the structs inside a map stay matched by position. */
function mergeTypes(left: DataType, right: DataType, allowMissing: boolean, path: string): DataType {
  if (sameType(left, right)) return left;
  if (left.kind === 'array' && right.kind === 'array') {
    return arrayOf(mergeTypes(left.element, right.element, allowMissing, path));
  }
  const bothStructs = left.kind === 'struct' && right.kind === 'struct';
  return bothStructs ? structOf(mergeFields(left.fields, right.fields, allowMissing, path)) : left;
}

function hasLayout(type: DataType, layout: DataType): boolean {
  if (type.kind === 'array' && layout.kind === 'array') return hasLayout(type.element, layout.element);
  if (type.kind !== 'struct' || layout.kind !== 'struct') return true;
  return layout.fields.every(({ name, type: inner }, index) => {
    const field = type.fields[index];
    return field?.name === name && hasLayout(field.type, inner);
  });
}

function reshaped(value: Expression, layout: DataType, context: StepContext): Expression {
  if (hasLayout(value.type, layout)) return value;
  const operands = [value];
  const operand = (expression: Expression) => `c${operands.push(expression) - 1}`;

  function rebuild(text: string, type: DataType, wanted: DataType, depth: number): string {
    if (hasLayout(type, wanted)) return text;
    if (type.kind === 'array' && wanted.kind === 'array') {
      return `transform(${text}, e${depth} -> ${rebuild(`e${depth}`, type.element, wanted.element, depth + 1)})`;
    }
    const fields = (wanted as StructType).fields.map(({ name, type: inner }) => {
      const field = namesake((type as StructType).fields, name);
      const content = field
        ? rebuild(`${text}.${quoteName(field.name)}`, field.type, inner, depth)
        : operand(literal(null, inner));
      return `${printDatum(name, STRING)}, ${content}`;
    });
    return `CASE WHEN ${text} IS NOT NULL THEN named_struct(${fields.join(', ')}) END`;
  }

  return formula(rebuild('c0', value.type, layout, 0), operands, context);
}
