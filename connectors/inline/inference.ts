import {
  arrayOf,
  BIGINT,
  type DataType,
  DOUBLE,
  decimal,
  describeWritten,
  digitsOf,
  exactNumber,
  fitsDouble,
  isNumeric,
  literalOf,
  MAX_PRECISION,
  readEach,
  type Schema,
  SpecError,
  STRING,
  sameType,
  structOf,
  type Written,
  type WrittenMap,
  type WrittenScalar,
} from '../../core/kit.ts';

export const isNull = (written: Written): boolean => written.kind === 'scalar' && written.type === 'null';

/** The fields of all the mappings, in the order in which they first appear. */
export function inferFields(maps: readonly WrittenMap[], prefix = ''): Schema {
  const fields = new Map<string, { name: string; values: Written[] }>();
  for (const { key, value } of maps.flatMap((map) => map.entries)) {
    const folded = key.text.toLowerCase();
    if (!fields.has(folded)) fields.set(folded, { name: key.text, values: [] });
    fields.get(folded)!.values.push(value);
  }
  if (fields.size === 0) {
    throw new SpecError(`No fields can be inferred from ${maps.length > 1 ? 'empty mappings' : 'an empty mapping'}.`, {
      place: maps[0]?.place(),
      hint: 'Declare a "schema".',
    });
  }
  return readEach([...fields.values()], ({ name, values }) => ({ name, type: inferType(values, prefix + name) }));
}

/** The type that holds all the values unchanged. As in Spark's JSON reader, string serves where nothing narrower does. */
function inferType(all: readonly Written[], column: string): DataType {
  const values = all.filter((value) => !isNull(value));
  const [first] = values;
  if (!first) return STRING;
  const odd = values.find((value) => value.kind !== first.kind);
  if (odd) {
    throw new SpecError(
      `Column "${column}" holds ${describeWritten(first)} on line ${first.place().line}, but ${describeWritten(odd)} here.`,
      {
        place: odd.place(),
        hint: 'A column has one type in all its rows.',
      },
    );
  }
  switch (first.kind) {
    case 'map':
      return structOf(inferFields(values as WrittenMap[], `${column}.`));
    case 'list':
      return arrayOf(
        inferType(
          values.flatMap((value) => (value.kind === 'list' ? value.items : [])),
          `${column}[]`,
        ),
      );
    case 'scalar':
      return scalarType(values as WrittenScalar[]);
  }
}

function scalarType(scalars: readonly WrittenScalar[]): DataType {
  const types = scalars.map((scalar) => literalOf(scalar).type);
  if (!types.every(isNumeric)) return types.every((type) => sameType(type, types[0]!)) ? types[0]! : STRING;
  if (types.every(({ kind }) => kind === 'int' || kind === 'bigint')) return BIGINT;
  if (!types.some(({ kind }) => kind === 'decimal') && scalars.every(({ text }) => fitsDouble(text))) return DOUBLE;

  let [wholeDigits, scale] = [0, 0];
  for (const { text } of scalars) {
    const exact = exactNumber(text);
    if (!exact) return STRING;
    wholeDigits = Math.max(wholeDigits, digitsOf(exact.unscaled) - exact.scale);
    scale = Math.max(scale, exact.scale);
  }
  return wholeDigits + scale <= MAX_PRECISION ? decimal(wholeDigits + scale, scale) : STRING;
}
