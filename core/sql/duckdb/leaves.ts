import type { Emitter } from '../lowering.ts';
import { containsType, type DataType, isNested } from '../types.ts';
import { getField, makeStruct } from './syntax.ts';

export interface LeafChange {
  /** By default, every value that is not nested. */
  appliesTo?(type: DataType): boolean;
  /** `path` has the names of the fields that lead to the value. */
  lower(sql: string, type: DataType, emit: Emitter, path: readonly string[]): string;
}

/** The same shape, with the values at its ends changed. The keys of maps stay. */
export function lowerLeaves(
  sql: string,
  type: DataType,
  emit: Emitter,
  change: LeafChange,
  path: readonly string[] = [],
): string {
  if (change.appliesTo && !containsType(type, change.appliesTo)) return sql;
  const each = (list: string, inner: DataType) =>
    `list_transform(${list}, ${emit.lambda((item) => lowerLeaves(item, inner, emit, change, path))})`;
  return emit.share(sql, (value) => {
    if (!isNested(type)) return change.lower(value, type, emit, path);
    if (type.kind === 'array') return each(value, type.element);
    if (type.kind === 'map') return `map(map_keys(${value}), ${each(`map_values(${value})`, type.value)})`;
    const fields = type.fields.map((field, index) =>
      lowerLeaves(getField(value, type, index), field.type, emit, change, [...path, field.name]),
    );
    return `CASE WHEN ${value} IS NOT NULL THEN ${makeStruct(type, fields)} END`;
  });
}
