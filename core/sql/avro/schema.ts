import { messageOf } from '../../errors.ts';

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

const PRIMITIVES = ['null', 'boolean', 'int', 'long', 'float', 'double', 'bytes', 'string'] as const;
type Primitive = (typeof PRIMITIVES)[number];

/** A schema as a finite tree, with every name resolved. */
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

type Declaration = Readonly<Record<string, unknown>>;

function invalid(reason: string): never {
  throw new Error(`its schema is not valid (${reason.slice(0, 200)})`);
}

const textOf = (value: unknown, what: string): string =>
  typeof value === 'string' ? value : invalid(`${what} is missing`);
const listOf = (value: unknown, what: string): unknown[] =>
  Array.isArray(value) ? value : invalid(`the list of ${what} is missing`);
const qualified = (name: string, namespace: string) =>
  name.includes('.') || !namespace ? name : `${namespace}.${name}`;

/** Defaults and aliases play no part in reading values by their own schema, so they are not looked at. */
export function parseAvroSchema(json: string): AvroType {
  const declared = new Map<string, { declaration: Declaration; namespace: string }>();
  const open = new Set<Declaration>();
  let count = 0;

  function unfold(part: unknown, namespace: string, depth: number): AvroType {
    if (depth > MAX_DEPTH) throw new Error(`its schema nests deeper than the limit of ${MAX_DEPTH} levels`);
    if (++count > MAX_TYPES) throw new Error(`its schema holds more than the limit of ${MAX_TYPES} types`);
    const inner = (child: unknown) => unfold(child, namespace, depth + 1);
    if (Array.isArray(part)) {
      if (part.some(Array.isArray)) invalid('a union holds a union');
      return { kind: 'union', branches: part.map(inner) };
    }
    const declaration = (typeof part === 'string' ? { type: part } : (part ?? {})) as Declaration;
    const { type, logicalType, precision, scale, [SPARK_TYPE]: sparkType } = declaration;
    const annotation = { logicalType, precision, scale, [SPARK_TYPE]: sparkType };
    if (PRIMITIVES.includes(type as Primitive)) return { kind: type as Primitive, ...annotation };
    if (type === 'array' || type === 'map')
      return { kind: type, item: inner(type === 'map' ? declaration.values : declaration.items) };
    if (type === 'record' || type === 'error' || type === 'enum' || type === 'fixed')
      return { ...unfoldNamed(declaration, namespace, depth), ...annotation };
    const name = textOf(type, 'a type');
    const named = declared.get(qualified(name, namespace)) ?? declared.get(name) ?? invalid(`"${name}" is not a type`);
    if (open.has(named.declaration)) throw new Error(`its record ${name} is recursive, which no column type can hold`);
    return unfold(named.declaration, named.namespace, depth);
  }

  function unfoldNamed(declaration: Declaration, outer: string, depth: number): AvroType {
    const { type, namespace, size } = declaration;
    const name = qualified(
      textOf(declaration.name, `the name of a ${type}`),
      typeof namespace === 'string' ? namespace : outer,
    );
    if ((declared.get(name)?.declaration ?? declaration) !== declaration) invalid(`"${name}" is declared twice`);
    declared.set(name, { declaration, namespace: outer });
    if (type === 'enum')
      return { kind: type, symbols: listOf(declaration.symbols, 'symbols').map((each) => textOf(each, 'a symbol')) };
    if (type === 'fixed')
      return Number.isInteger(size) && (size as number) >= 0
        ? { kind: type, size: size as number }
        : invalid(`"${name}" has no size`);
    open.add(declaration);
    const fields = (listOf(declaration.fields, 'fields') as (Declaration | null)[]).map((field) => ({
      name: textOf(field?.name, "a field's name"),
      type: unfold(field!.type, name.slice(0, Math.max(0, name.lastIndexOf('.'))), depth + 1),
    }));
    open.delete(declaration);
    if (new Set(fields.map((field) => field.name)).size < fields.length) invalid(`"${name}" has a field twice`);
    return { kind: 'record', fields };
  }

  let root: unknown;
  try {
    root = JSON.parse(json);
  } catch (cause) {
    invalid(messageOf(cause));
  }
  return unfold(root, '', 0);
}
