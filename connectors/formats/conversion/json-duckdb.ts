import {
  compactJson,
  type DataType,
  isIntegral,
  isNested,
  JsonNumber,
  type JsonValue,
  makeStruct,
  quote,
  type Schema,
  type StructType,
  typeName,
} from '../../../core/kit.ts';
import type { CellVisitor } from '../../files/read/record-check.ts';
import { settled } from '../json/shape.ts';
import { type Conversion, misfit, printsBack, typedValue } from './text-duckdb.ts';
import { EPOCH_SECONDS } from './text-rules.ts';
import { matches } from './text-shortcuts.ts';

/** DuckDB's casts from JSON to typed values round, so objects are opened one level at a time, with JSON inside. */
export const asMembers = (json: string): string => `CAST(${json} AS MAP(VARCHAR, JSON))`;

export const member = (members: string, name: string): string => `map_extract_value(${members}, ${quote(name)})`;

/** Up to this many names are each looked for among an object's keys. For more, hashing the keys is cheaper. */
const FEW_FIELDS = 48;

/** No key comes twice, and while the fields are a guess, none is new. */
export function hasFittingKeys(
  members: string,
  fields: Schema,
  { origin }: Conversion,
  usualKeys?: readonly string[],
): string {
  const keys = `map_keys(${members})`;
  const list = (names: readonly string[]) => `CAST([${names.map(quote).join(', ')}] AS VARCHAR[])`;
  const known = list(fields.map(({ name }) => name));
  const count = origin === 'guessed' ? `len(list_intersect(${keys}, ${known}))` : `list_unique(${keys})`;
  const found = fields.map(({ name }) => `CAST(map_contains(${members}, ${quote(name)}) AS INTEGER)`);
  // Each test is far cheaper than the next. Records mostly have their keys as the first one had.
  const quickTests = [
    ...(usualKeys ? [`${keys} = ${list(usualKeys)}`] : []),
    `cardinality(${members}) = ${(fields.length <= FEW_FIELDS && found.join(' + ')) || 0}`,
  ];
  return `CASE ${quickTests.map((test) => `WHEN ${test} THEN true`).join(' ')} ELSE ${count} = cardinality(${members}) END`;
}

/** DuckDB parses a fraction as a double. This holds of a record's text if no digit is lost by that. */
export function hasOnlyDoubles(record: string, { emit }: Conversion): string {
  const long = String.raw`[:,\[]\s*(-?[\d.]{17,}(?:[eE][+-]?\d+)?|-?[\d.]+[eE]-\d{3,})\s*`;
  const lossy = emit.lambda((number) => `${matches(number, '.*[.eE].*')} AND NOT ${printsBack(number)}`);
  const lost = `list_filter(regexp_extract_all(${record}, ${quote(long)}, 1), ${lossy})`;
  return `CASE WHEN regexp_matches(${record}, '[0-9.]{17}|[eE]-[0-9]{3}') THEN len(${lost}) = 0 ELSE true END`;
}

/** SQL that turns a JSON value into a value of the type, or fails. */
export function jsonValue(json: string, type: DataType, column: string, conversion: Conversion): string {
  const { emit, origin } = conversion;
  const raw = `CAST(${json} AS VARCHAR)`;
  const refusal = misfit(raw, type, column, conversion);
  const text = `CASE WHEN starts_with(${raw}, '"') THEN json_extract_string(${json}, '$') ELSE ${raw} END`;
  const guarded = (condition: string, value: string) =>
    `CASE WHEN ${condition} THEN ${value} WHEN ${raw} <> 'null' THEN ${refusal} END`;
  const ifObject = (fields: Schema, build: (members: string) => string) => {
    const checked = emit.lambda((members) => guarded(hasFittingKeys(members, fields, conversion), build(members)));
    // The list of one element has the object parsed once, however many fields are taken from it.
    return guarded(`starts_with(${raw}, '{')`, `list_transform([${asMembers(json)}], ${checked})[1]`);
  };

  switch (type.kind) {
    case 'struct':
      if (origin !== 'declared' && type.fields.length === 0) return guarded(`${text} = '{}'`, "'{}'");
      return ifObject(type.fields, (members) => struct(members, type, column, conversion));
    case 'map':
      return ifObject([], (members) => {
        const entry = emit.lambda((pair) => {
          const key = typedValue(`struct_extract(${pair}, 'key')`, type.key, column, conversion);
          return `{key: ${key}, value: ${jsonValue(`struct_extract(${pair}, 'value')`, type.value, column, conversion)}}`;
        });
        return `map_from_entries(list_transform(map_entries(${members}), ${entry}))`;
      });
    case 'array': {
      const element = emit.lambda((value) => jsonValue(value, type.element, column, conversion));
      return guarded(`starts_with(${raw}, '[')`, `list_transform(CAST(${json} AS JSON[]), ${element})`);
    }
    case 'string':
      // Any other value stands as its JSON text, unless DuckDB has spelt a fraction in it anew.
      return guarded(String.raw`starts_with(${raw}, '"') OR NOT regexp_matches(${raw}, '\d[.eE]')`, text);
    case 'binary':
      return `coalesce(TRY(from_base64(${text})), CASE WHEN ${json} IS NOT NULL THEN ${refusal} END)`;
    default: {
      // Under a guess, a string keeps its quotes and so fails: "12" among numbers makes the field a string.
      const value = typedValue(origin === 'guessed' ? raw : text, type, column, { ...conversion, marksNumbers: true });
      if (type.kind === 'timestamp')
        return `CASE WHEN ${matches(raw, EPOCH_SECONDS)} THEN make_timestamp(CAST(${raw} AS BIGINT) * 1000000) ELSE ${value} END`;
      const mayBeRounded = conversion.mayRound && origin === 'declared' && isIntegral(type);
      return mayBeRounded ? `CASE WHEN ends_with(${raw}, '.0') THEN ${refusal} ELSE ${value} END` : value;
    }
  }
}

function struct(members: string, type: StructType, column: string, conversion: Conversion): string {
  const values = type.fields.map(({ name, type }) =>
    jsonValue(member(members, name), type, `${column}.${name}`, conversion),
  );
  return makeStruct(type, values);
}

/** A value has the wrong kind: say, a number where the type is an array. */
export class JsonMisfit extends Error {}

const WHOLE_SECONDS = new RegExp(`^${EPOCH_SECONDS}$`);

/** As in Spark, a whole number for a timestamp counts seconds since 1970. */
const isEpoch = (value: JsonValue, type: DataType) =>
  type.kind === 'timestamp' && value instanceof JsonNumber && WHOLE_SECONDS.test(value.text);

/** A guess at the fields is wrong if an object has a key that is not among them. */
export function refuseNewKeys(object: ReadonlyMap<string, JsonValue>, isKnown: (key: string) => boolean): void {
  for (const key of object.keys())
    if (!isKnown(key)) throw new JsonMisfit(`the field ${key} is not in the first records.`);
}

/** The value as JSON that DuckDB cannot misread: only the type's fields, and every other scalar as a string. */
export function plainJson(value: JsonValue | undefined, type: DataType, column: string, isGuess: boolean): string {
  if (value === null || value === undefined) return 'null';
  if (isEpoch(value, type)) return compactJson(value);
  const members = (entries: string[]) => `{${entries.join(',')}}`;
  if (type.kind === 'array' && Array.isArray(value)) {
    return `[${value.map((element) => plainJson(element, type.element, column, isGuess)).join(',')}]`;
  }
  if (type.kind === 'map' && value instanceof Map) {
    return members(
      Array.from(value, ([key, inner]) => `${jsonString(key)}:${plainJson(inner, type.value, column, isGuess)}`),
    );
  }
  if (type.kind === 'struct' && value instanceof Map) {
    const present = type.fields.filter(({ name }) => value.has(name));
    if (isGuess && present.length < value.size) refuseNewKeys(value, (key) => present.some(({ name }) => name === key));
    return members(
      present.map(
        ({ name, type }) => `${jsonString(name)}:${plainJson(value.get(name), type, `${column}.${name}`, isGuess)}`,
      ),
    );
  }
  if (type.kind === 'array' || type.kind === 'map' || type.kind === 'struct') {
    throw new JsonMisfit(wrongKind(value, type, column));
  }
  return jsonString(typeof value === 'string' ? value : compactJson(value));
}

/** Visits each scalar that the type converts. Gives the reason if a value is of the wrong kind. */
export function visitScalars(
  value: JsonValue | undefined,
  type: DataType,
  column: string,
  visit: CellVisitor,
): string | undefined {
  if (value === null || value === undefined || type.kind === 'string' || isEpoch(value, type)) return undefined;
  let fault: string | undefined;
  if (type.kind === 'array' && Array.isArray(value)) {
    for (const element of value) fault ??= visitScalars(element, type.element, column, visit);
  } else if (type.kind === 'map' && value instanceof Map) {
    for (const [key, inner] of value) {
      fault ??= visitScalars(key, type.key, column, visit) ?? visitScalars(inner, type.value, column, visit);
    }
  } else if (type.kind === 'struct' && value instanceof Map) {
    for (const field of type.fields)
      fault ??= visitScalars(value.get(field.name), field.type, `${column}.${field.name}`, visit);
  } else if (isNested(type)) fault = wrongKind(value, type, column);
  else visit(typeof value === 'string' ? value : compactJson(value), type, column);
  return fault;
}

const wrongKind = (value: JsonValue, type: DataType, column: string) =>
  `the value ${compactJson(value).slice(0, 200)} in the column ${column} cannot be read as ${typeName(settled(type))}.`;

/** Half of a surrogate pair is no character, and DuckDB refuses its escape. Spark makes it a question mark. */
const jsonString = (text: string) => JSON.stringify(text.replace(/\p{Surrogate}/gu, '?'));
