import type { Emitter } from '../lowering.ts';
import { containsType, type DataType, isFloating } from '../types.ts';
import { duckType, getField, makeStruct } from './syntax.ts';

const needsNormalizing = (type: DataType) => containsType(type, (inner) => inner.kind === 'map' || isFloating(inner));

/** A value as Spark groups and shows it: -0.0 is 0.0, and a map is sorted by its keys, at any depth. */
export function groupKey(sql: string, type: DataType, emit: Emitter): string {
  if (!needsNormalizing(type)) return sql;
  const each = (list: string, change: (item: string) => string) => `list_transform(${list}, ${emit.lambda(change)})`;
  switch (type.kind) {
    case 'array':
      return each(sql, (item) => groupKey(item, type.element, emit));
    case 'map': {
      const entries = `list_sort(map_entries(${sql}))`;
      const entryOf = (entry: string) =>
        `{key: struct_extract(${entry}, 'key'), value: ${groupKey(`struct_extract(${entry}, 'value')`, type.value, emit)}}`;
      return `map_from_entries(${needsNormalizing(type.value) ? each(entries, entryOf) : entries})`;
    }
    case 'struct':
      return emit.share(sql, (value) => {
        const fields = type.fields.map((field, index) => groupKey(getField(value, type, index), field.type, emit));
        return `(CASE WHEN ${value} IS NOT NULL THEN ${makeStruct(type, fields)} END)`;
      });
    default:
      return `(${sql} + 0::${duckType(type)})`;
  }
}
