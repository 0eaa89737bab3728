import type { DataType, StructType } from '../types.ts';

export const identifier = (name: string): string => `"${name.replaceAll('"', '""')}"`;

/** A string constant. DuckDB's parser stops at a NUL, so that one character is spelt out. */
export function quote(text: string): string {
  const quoted = `'${text.replaceAll("'", "''")}'`;
  return text.includes('\0') ? `(${quoted.replaceAll('\0', "' || chr(0) || '")})` : quoted;
}

/** A path for a reader, which would otherwise take it for a pattern. */
export const quoteFile = (path: string): string => quote(path.replace(/[*?[]/g, '[$&]'));

/**
 * How DuckDB holds each of Spark's types. A `timestamp` is a plain TIMESTAMP in UTC, since TIMESTAMPTZ sends every
 * function through ICU. ANSI intervals are counts of months and microseconds, as in Spark.
 */
export function duckType(type: DataType): string {
  switch (type.kind) {
    case 'void':
    case 'int':
    case 'yearMonth':
      return 'INTEGER';
    case 'dayTime':
      return 'BIGINT';
    case 'string':
    case 'variant':
      return 'VARCHAR';
    case 'binary':
      return 'BLOB';
    case 'timestamp_ntz':
      return 'TIMESTAMP';
    case 'decimal':
      return `DECIMAL(${type.precision},${type.scale})`;
    case 'array':
      return `${duckType(type.element)}[]`;
    case 'map':
      return `MAP(${duckType(type.key)}, ${duckType(type.value)})`;
    case 'struct': {
      const types = type.fields.length > 0 ? type.fields.map((field) => duckType(field.type)) : ['BOOLEAN'];
      return `STRUCT(${fieldNames(type)
        .map((name, index) => `${identifier(name)} ${types[index]}`)
        .join(', ')})`;
    }
    default:
      return type.kind.toUpperCase();
  }
}

/** DuckDB wants at least one field, and names that are neither empty nor alike; Spark does not. */
export function fieldNames({ fields }: StructType): string[] {
  if (fields.length === 0) return ['#'];
  const taken = new Set(['']);
  return fields.map(({ name }, index) => {
    const unique = taken.has(name.toLowerCase()) ? `${name}#${index}` : name;
    taken.add(unique.toLowerCase());
    return unique;
  });
}

export const getField = (struct: string, type: StructType, index: number): string =>
  `struct_extract(${struct}, ${quote(fieldNames(type)[index]!)})`;

export function makeStruct(type: StructType, values: readonly string[]): string {
  return `{${fieldNames(type)
    .map((name, index) => `${identifier(name)}: ${values[index] ?? 'true'}`)
    .join(', ')}}`;
}

export const typedNull = (type: DataType): string => `CAST(NULL AS ${duckType(type)})`;
