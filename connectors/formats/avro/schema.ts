import avsc, { type Type } from 'avsc';
import { messageOf } from '../../../core/kit.ts';

const MAX_DEPTH = 100;
/** A named type may be used many times over, so a short schema can describe a vast row. */
const MAX_TYPES = 100_000;

/** Where Spark notes a type that Avro has no name for. */
export const SPARK_TYPE = 'spark.sql.catalyst.type';

export interface Annotation {
  readonly logicalType?: unknown;
  readonly precision?: unknown;
  readonly scale?: unknown;
  readonly [SPARK_TYPE]?: unknown;
}

type Primitive = 'null' | 'boolean' | 'int' | 'long' | 'float' | 'double' | 'bytes' | 'string';

/** A file's schema as a finite tree, with every name resolved. */
export type AvroType = Annotation &
  (
    | { readonly kind: Primitive }
    | { readonly kind: 'fixed'; readonly size: number }
    | { readonly kind: 'enum'; readonly symbols: readonly string[] }
    | { readonly kind: 'array' | 'map'; readonly item: AvroType }
    | { readonly kind: 'union'; readonly branches: readonly AvroType[] }
    | { readonly kind: 'record'; readonly fields: readonly AvroField[] }
  );

export interface AvroField {
  readonly name: string;
  readonly type: AvroType;
}

// Java, and so Spark, writes names in any alphabet, but avsc takes only ASCII.
const toAscii = (text: string) =>
  text.replace(/[^\0-~]|_(?=u[0-9a-f]{4})/g, (unit) => `_u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
const fromAscii = (text: string) =>
  text.replace(/_u([0-9a-f]{4})/g, (_, code: string) => String.fromCharCode(Number.parseInt(code, 16)));

/** avsc checks the schema and resolves its names. It forgets annotations, so they are noted on the way. */
function resolve(json: string, annotations: Map<Type, Annotation>): Type {
  const seen = new Set<unknown>();
  try {
    // Defaults play no part in reading a file by its own schema, and many writers get them wrong.
    const schema = JSON.parse(json, (key, value: unknown) =>
      key === 'default' ? undefined : typeof value === 'string' ? toAscii(value) : value,
    );
    return avsc.Type.forSchema(schema, {
      wrapUnions: true,
      omitRecordMethods: true,
      typeHook(part, options) {
        if (typeof part !== 'object' || Array.isArray(part) || seen.has(part)) return undefined;
        seen.add(part);
        const type = avsc.Type.forSchema(part, options);
        annotations.set(type, part as Annotation);
        return type;
      },
    });
  } catch (cause) {
    throw new Error(`its schema is not valid (${messageOf(cause).slice(0, 200)})`, { cause });
  }
}

/** The columns of a file. */
export function parseColumns(json: string): readonly AvroField[] {
  const annotations = new Map<Type, Annotation>();
  const { types } = avsc;
  let count = 0;

  function unfold(type: Type, outer: readonly Type[]): AvroType {
    if (outer.includes(type)) throw new Error(`its record ${type.name} is recursive, which no column type can hold`);
    if (outer.length > MAX_DEPTH) throw new Error(`its schema nests deeper than the limit of ${MAX_DEPTH} levels`);
    if (++count > MAX_TYPES) throw new Error(`its schema holds more than the limit of ${MAX_TYPES} types`);
    const inner = (child: Type) => unfold(child, [...outer, type]);
    const { logicalType, precision, scale, [SPARK_TYPE]: sparkType } = annotations.get(type) ?? {};
    const annotation = { logicalType, precision, scale, [SPARK_TYPE]: sparkType };
    if (type instanceof types.RecordType) {
      const fields = type.fields.map((field) => ({ name: fromAscii(field.name), type: inner(field.type) }));
      return { kind: 'record', fields };
    }
    if (type instanceof types.WrappedUnionType) return { kind: 'union', branches: type.types.map(inner) };
    if (type instanceof types.ArrayType) return { kind: 'array', item: inner(type.itemsType) };
    if (type instanceof types.MapType) return { kind: 'map', item: inner(type.valuesType) };
    if (type instanceof types.EnumType) return { kind: 'enum', symbols: type.symbols.map(fromAscii) };
    if (type instanceof types.FixedType) return { kind: 'fixed', size: type.size, ...annotation };
    return { kind: type.typeName as Primitive, ...annotation };
  }

  const root = unfold(resolve(json, annotations), []);
  if (root.kind !== 'record') throw new Error(`it holds values of type ${root.kind}, and only records make rows`);
  return root.fields;
}
