import { containsType, type DataType, INT, typeDdl } from '../../../core/kit.ts';
import type { SparkWriter } from '../../files/cluster/write/writer.ts';

/** For a format whose Spark writer takes the columns as they are. */
export const typedWriter: SparkWriter = (columns) => ({
  columns: columns.map(({ name, sql, type }) => ({ name, sql: storable(sql, type) })),
});

/** Typed files have no type for an untyped NULL, so it becomes an int. */
export function storable(sql: string, type: DataType): string {
  return containsType(type, ({ kind }) => kind === 'void') ? `CAST(${sql} AS ${typeDdl(withoutVoid(type))})` : sql;
}

function withoutVoid(type: DataType): DataType {
  switch (type.kind) {
    case 'void':
      return INT;
    case 'array':
      return { ...type, element: withoutVoid(type.element) };
    case 'map':
      return { ...type, key: withoutVoid(type.key), value: withoutVoid(type.value) };
    case 'struct':
      return { ...type, fields: type.fields.map((field) => ({ ...field, type: withoutVoid(field.type) })) };
    default:
      return type;
  }
}
