// Fits an element to a type's shape. Every value stays a text, which each engine then converts by the rules of all formats.

import type { DataType, Datum, MapType, Row, Schema, XmlValue } from '../../../core/kit.ts';
import { isNested, javaTrim, mapLeaves, STRING, typeName, xmlMembers } from '../../../core/kit.ts';
import type { CellVisitor } from '../../files/read/record-check.ts';
import { settled } from '../json/shape.ts';
import { namingOf, nullTextsOf, type XmlOptions } from './options.ts';
import type { XmlRecord } from './parser.ts';

/** An element has another shape than its type: say, it comes twice where the type is no array. */
class XmlMisfit extends Error {}

export interface Fitting {
  readonly valueTag: string;
  /** A declared schema may leave parts out. An inferred one that lacks a part must be inferred again. */
  readonly declared: boolean;
  readonly nullTexts: readonly string[];
}

export const fittingOf = (options: XmlOptions, declared: boolean): Fitting => ({
  valueTag: namingOf(options).valueTag,
  nullTexts: nullTextsOf(options),
  declared,
});

/** `source` is the text of the row. */
type Reader = (value: XmlValue, source: string) => Datum;

export const asTexts = (type: DataType): DataType => mapLeaves(type, () => STRING);

const misfit = (column: string, what: string, type: DataType) =>
  new XmlMisfit(`${column} ${what}, so it cannot be read as ${typeName(settled(type))}.`);

/** Gives the fields at these positions of a row, or the reason why the row has another shape. */
export function rowReader(
  schema: Schema,
  positions: readonly number[],
  fitting: Fitting,
): (record: XmlRecord) => Row | string {
  const read = fieldsReader(schema, '', fitting, new Set(positions));
  return ({ element, text }) => {
    try {
      const row = read(element, text);
      return positions.map((position) => row[position]!);
    } catch (error) {
      if (error instanceof XmlMisfit) return error.message;
      throw error;
    }
  };
}

/** Adds one more element to what its name has given so far. */
type Gatherer = (held: Datum | undefined, value: XmlValue, source: string) => Datum;

function gatherer(type: DataType, column: string, fitting: Fitting): Gatherer {
  const read = readerOf(type.kind === 'array' ? type.element : type, column, fitting);
  return (held, value, source) => {
    const datum = read(value, source);
    if (held === undefined) return type.kind === 'array' ? [datum] : datum;
    if (type.kind !== 'array') throw misfit(column, 'comes more than once', type);
    (held as Datum[]).push(datum);
    return held;
  };
}

function fieldsReader(fields: Schema, path: string, fitting: Fitting, wanted?: ReadonlySet<number>) {
  const positions = new Map(fields.map(({ name }, position) => [name.toLowerCase(), position]));
  const gatherers = fields.map(({ name, type }, position) =>
    wanted?.has(position) === false ? undefined : gatherer(type, path + name, fitting),
  );
  return (element: XmlValue, source: string): Row => {
    const row = new Array<Datum | undefined>(fields.length);
    for (const [name, value] of xmlMembers(element, fitting.valueTag)) {
      const position = positions.get(name) ?? positions.get(name.toLowerCase());
      if (position !== undefined) row[position] = gatherers[position]?.(row[position], value, source);
      else if (!fitting.declared) throw new XmlMisfit(`the field ${path}${name} is not in the schema.`);
    }
    for (let position = 0; position < row.length; position++) row[position] ??= null;
    return row as Row;
  };
}

function readerOf(type: DataType, column: string, fitting: Fitting): Reader {
  if (!isNested(type)) return textReader(type, column, fitting);
  if (type.kind === 'map') return mapReader(type, column, fitting);
  if (type.kind === 'array') {
    // Spark writes an array within an array as an element whose children are the items.
    const read = readerOf(type.element, column, fitting);
    return (value, source) => xmlMembers(value, fitting.valueTag).map(([, item]) => read(item, source));
  }
  const read = fieldsReader(type.fields, `${column}.`, fitting);
  if (type.fields.some(({ name }) => name.toLowerCase() === fitting.valueTag.toLowerCase())) return read;
  return (value, source) => {
    const text = typeof value === 'string' ? value : value.text;
    if (text !== '' && fitting.nullTexts.includes(text)) return null;
    if (javaTrim(text) !== '') throw misfit(column, `is the text "${text.slice(0, 200)}"`, type);
    return read(value, source);
  };
}

function mapReader(type: MapType, column: string, fitting: Fitting): Reader {
  const gather = gatherer(type.value, `a key of ${column}`, fitting);
  return (element, source) => {
    const entries = new Map<string, Datum>();
    for (const [key, value] of xmlMembers(element, fitting.valueTag))
      entries.set(key, gather(entries.get(key), value, source));
    return entries.size === 0 ? null : [...entries];
  };
}

const TRUTHS = new Map([
  ['1', 'true'],
  ['0', 'false'],
]);

function textReader(type: DataType, column: string, { declared, valueTag, nullTexts }: Fitting): Reader {
  function textOf(value: XmlValue, source: string): string {
    if (typeof value === 'string') return value;
    if (!value.members) return value.text;
    if (declared && !value.hasChildren)
      return (value.members.findLast(([name]) => name === valueTag)?.[1] as string) ?? '';
    if (declared && type.kind === 'string') return javaTrim(source.slice(value.contentStart, value.contentEnd));
    throw misfit(column, value.hasChildren ? 'holds elements' : 'has attributes', type);
  }
  const trims = declared && type.kind !== 'string';
  return (value, source) => {
    const text = trims ? javaTrim(textOf(value, source)) : textOf(value, source);
    if (nullTexts.includes(text)) return null;
    return (trims && type.kind === 'boolean' && TRUTHS.get(text)) || text;
  };
}

/** Visits each text that must convert to another type. */
export function visitTexts(value: Datum, type: DataType, column: string, visit: CellVisitor): void {
  if (value === null || type.kind === 'string' || type.kind === 'binary') return;
  const parts = value as Row;
  if (type.kind === 'array') for (const item of parts) visitTexts(item, type.element, column, visit);
  else if (type.kind === 'map') for (const entry of parts) visitTexts((entry as Row)[1]!, type.value, column, visit);
  else if (type.kind !== 'struct') visit(value as string, type, column);
  else
    for (const [at, field] of type.fields.entries())
      visitTexts(parts[at]!, field.type, `${column}.${field.name}`, visit);
}
