import { collationKey } from '../collation.ts';
import type { Emitter } from '../lowering.ts';
import { type DataType, hasCollated } from '../types.ts';
import { getField } from './syntax.ts';

/**
 * A value that DuckDB orders as Spark orders `sql`, and that is NULL when `sql` is.
 * Inside an array or a struct Spark puts NULL first and DuckDB last, so each part is led by whether it is there.
 */
export function orderKey(sql: string, type: DataType, emit: Emitter): string {
  const part = (value: string, partType: DataType) =>
    `{present: ${value} IS NOT NULL, key: ${orderKey(value, partType, emit)}}`;
  if (type.kind === 'string') return type.collation ? collationKey(sql, type.collation) : sql;
  if (type.kind === 'array') return `list_transform(${sql}, ${emit.lambda((item) => part(item, type.element))})`;
  if (type.kind !== 'struct' || type.fields.length === 0) return sql;
  return emit.share(sql, (value) => {
    const fields = type.fields.map((field, index) => `f${index}: ${part(getField(value, type, index), field.type)}`);
    return `(CASE WHEN ${value} IS NOT NULL THEN {${fields.join(', ')}} END)`;
  });
}

/** A value that is equal to another of its kind wherever Spark finds the two equal. */
export const equalityKey = (sql: string, type: DataType, emit: Emitter): string =>
  hasCollated(type) ? orderKey(sql, type, emit) : sql;
