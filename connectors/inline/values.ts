import type { Datum, Values } from '../../core/kit.ts';
import {
  type DataType,
  describeWritten,
  digitsOf,
  exactNumber,
  INTEGRAL_BITS,
  isNested,
  literal,
  type MapType,
  newColumn,
  numberOf,
  parseDatum,
  readEach,
  rescaleExactly,
  type Schema,
  SpecError,
  suggest,
  typeName,
  type Written,
  type WrittenList,
  type WrittenMap,
  type WrittenScalar,
} from '../../core/kit.ts';
import { inferFields, isNull } from './inference.ts';

/** Throws a `SpecError` that places each value that does not fit. */
export function valuesOf(list: WrittenList, declared: Schema | undefined, timeZone: string): Values {
  const rows = list.items.map((row) => {
    if (row.kind !== 'scalar') return row;
    throw new SpecError(`A row must be a mapping or a list, but this is ${describeWritten(row)}.`, {
      place: row.place(),
      hint: 'Write it as {column: value}, or leave "schema" out to get an RDD.',
    });
  });
  const schema = declared ?? inferFields(rows.filter((row) => row.kind === 'map'));
  return {
    kind: 'values',
    columns: schema.map(newColumn),
    rows: readEach(rows, (row) =>
      fieldsOf(row, schema, '', timeZone).map((datum, index) => literal(datum, schema[index]!.type)),
    ),
  };
}

/** A field that a mapping leaves out is NULL. */
function fieldsOf(written: WrittenMap | WrittenList, schema: Schema, prefix: string, timeZone: string): Datum[] {
  const fields: Datum[] = schema.map(() => null);
  const names = schema.map(({ name }) => name);
  const fill = (index: number, value: Written) => {
    fields[index] = datumOf(value, schema[index]!.type, prefix + names[index], timeZone);
  };
  if (written.kind === 'list') {
    if (written.items.length !== schema.length) {
      throw new SpecError(`Expected one value for each of ${names.join(', ')}, but found ${written.items.length}.`, {
        place: written.place(),
      });
    }
    readEach([...written.items.entries()], ([index, item]) => fill(index, item));
    return fields;
  }
  const filled = new Set<number>();
  readEach(written.entries, ({ key, value }) => {
    const exact = names.indexOf(key.text);
    const index = exact >= 0 ? exact : names.findIndex((name) => name.toLowerCase() === key.text.toLowerCase());
    if (index < 0)
      throw new SpecError(`The schema has no column "${prefix}${key.text}".`, {
        place: key.place(),
        hint: suggest(key.text, names),
      });
    if (filled.has(index)) {
      throw new SpecError(
        `Column "${prefix}${names[index]}" is given twice; letter case does not tell columns apart.`,
        { place: key.place() },
      );
    }
    filled.add(index);
    fill(index, value);
  });
  return fields;
}

function datumOf(written: Written, type: DataType, column: string, timeZone: string): Datum {
  if (isNull(written)) return null;
  let datum: Datum | undefined;
  if (written.kind === 'scalar') datum = isNested(type) ? undefined : scalarDatum(written, type, timeZone);
  else if (type.kind === 'struct') datum = fieldsOf(written, type.fields, `${column}.`, timeZone);
  else if (type.kind === 'map' && written.kind === 'map') datum = entriesOf(written, type, column, timeZone);
  else if (type.kind === 'array' && written.kind === 'list') {
    datum = readEach(written.items, (item) => datumOf(item, type.element, `${column}[]`, timeZone));
  }
  if (datum !== undefined && datum !== null) return datum;
  throw new SpecError(
    `Column "${column}" is of type ${typeName(type)}, which cannot hold ${describeWritten(written)}.`,
    { place: written.place() },
  );
}

function entriesOf(written: WrittenMap, type: MapType, column: string, timeZone: string): Datum {
  const seen = new Set<Datum>();
  return readEach(written.entries, ({ key, value }) => {
    const datum = datumOf(key, type.key, `${column} (key)`, timeZone);
    if (datum === null || seen.has(datum)) {
      throw new SpecError(`The keys of the map in column "${column}" must differ, and none may be null.`, {
        place: key.place(),
      });
    }
    seen.add(datum);
    return [datum, datumOf(value, type.value, `${column}.${key.text}`, timeZone)];
  });
}

/** Unlike a cast, it drops no fraction, time of day or trailing text. */
function scalarDatum({ text, type: written }: WrittenScalar, type: DataType, timeZone: string): Datum | undefined {
  const scaled = (scale: number) => {
    const exact = exactNumber(text);
    return exact && rescaleExactly(exact, scale);
  };
  switch (type.kind) {
    case 'string':
      return text;
    case 'tinyint':
    case 'smallint':
    case 'int':
    case 'bigint': {
      const value = scaled(0);
      if (value === undefined || BigInt.asIntN(INTEGRAL_BITS[type.kind], value) !== value) return undefined;
      return type.kind === 'bigint' ? value : Number(value);
    }
    case 'decimal': {
      const value = scaled(type.scale);
      return value !== undefined && digitsOf(value) <= type.precision ? value : undefined;
    }
    case 'float':
    case 'double': {
      if (written !== 'number') return parseDatum(text, type, timeZone);
      const value = type.kind === 'float' ? Math.fround(numberOf(text)) : numberOf(text);
      return Number.isFinite(value) || /\.(inf|nan)$/i.test(text) ? value : undefined;
    }
    case 'date':
      return /^[-+]?\d{4,}-\d\d?-\d\d?$/.test(text) ? parseDatum(text, type, timeZone) : undefined;
    case 'timestamp':
    case 'timestamp_ntz':
      return /^[-+]?\d{4,}-\d\d?-\d/.test(text) ? parseDatum(text, type, timeZone) : undefined;
    case 'binary':
      return new TextEncoder().encode(text);
    case 'void':
      return undefined;
    default:
      return parseDatum(text, type, timeZone);
  }
}
