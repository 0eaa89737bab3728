import { readSureJson } from '../duckdb/from-json.ts';
import { lowerJsonPath, type PlainStep } from '../duckdb/json-path.ts';
import { getField } from '../duckdb/syntax.ts';
import { lowerToJson } from '../duckdb/to-json.ts';
import { literal } from '../expression.ts';
import { describeJson } from '../json/inference.ts';
import { type JsonDialect, JsonObject } from '../json/parser.ts';
import { MAX_DEPTH, NON_NUMBERS, plainText, readJson } from '../json/text.ts';
import { jsonDatum } from '../json/values.ts';
import { arrayOf, containsType, INT, isNested, STRING, structOf, typeName } from '../types.ts';
import type { Family, GeneratorFunction } from './definition.ts';
import { generatedRow } from './generator.ts';
import { knownText, when } from './guards.ts';
import { getJsonObject, type PathStep, readPath } from './json-path.ts';
import { parseRecords, schemaArgument } from './record-parsing.ts';
import {
  ANY,
  bindArguments,
  byScript,
  define,
  exactly,
  optional,
  repeated,
  requireConstant,
  scripted,
} from './signature.ts';
import { TextOptions } from './text-options.ts';

const toJson = define([ANY, optional(ANY)], ([{ type }, map], site) => {
  if (!isNested(type) && type.kind !== 'variant') {
    site.reject(
      'DATATYPE_MISMATCH.INVALID_JSON_SCHEMA',
      `to_json takes a struct, an array or a map, not ${typeName(type)}.`,
    );
  }
  const given = new TextOptions(site, map);
  const options = {
    ...given.printFormats(),
    ignoreNullFields: given.flag('ignoreNullFields', true),
    sortKeys: given.flag('sortKeys', false),
  };
  given.refuseOthers();
  return { type: STRING, lower: ([value], emit) => lowerToJson(value!, type, emit, options) };
});

const isPlain = (step: PathStep): step is PlainStep =>
  step !== 'every' && ('key' in step ? /^[\w @$-]+$/.test(step.key) : step.index < 2 ** 31);

const getObject = define(
  [exactly(STRING), exactly(STRING)],
  (args) => {
    const slow = byScript(args, STRING, getJsonObject);
    const steps = readPath(knownText(args[1]) ?? '');
    if (!steps?.length || !steps.every(isPlain)) return slow;
    return { type: STRING, lower: (values, emit) => lowerJsonPath(values[0]!, steps, slow.lower(values, emit), emit) };
  },
  { scripted: true },
);

const dialectOf = (options: TextOptions): JsonDialect => ({
  singleQuotes: options.flag('allowSingleQuotes', true),
  controlCharacters: options.flag('allowUnquotedControlChars', false),
  nonNumbers: options.flag('allowNonNumericNumbers', true) ? NON_NUMBERS : [],
  maxDepth: MAX_DEPTH,
});

const fromJson = define(
  [STRING, ANY, optional(ANY)],
  ([, schema, map], site) => {
    const type = schemaArgument(site, schema);
    if (!isNested(type)) {
      site.reject(
        'DATATYPE_MISMATCH.INVALID_JSON_SCHEMA',
        `from_json gives a struct, an array or a map, not ${typeName(type)}.`,
      );
    }
    if (containsType(type, (inner) => inner.kind === 'map' && inner.key.kind !== 'string')) {
      site.reject(
        'DATATYPE_MISMATCH.INVALID_JSON_MAP_KEY_TYPE',
        'The keys of a map that is read from JSON must be strings.',
      );
    }
    const options = new TextOptions(site, map);
    const dialect = dialectOf(options);
    return parseRecords(
      site,
      type,
      options,
      (text, wanted, reading) => {
        if (/^[ \t\r\n]*$/.test(text)) return null;
        const json = readJson(text, dialect);
        if (json === undefined || json === null) return undefined;
        const lone = json instanceof JsonObject && wanted.kind === 'array' && wanted.element.kind === 'struct';
        return jsonDatum(lone ? [json] : json, wanted, reading);
      },
      { native: readSureJson },
    );
  },
  { scripted: true },
);

const schemaOfJson = define([exactly(STRING), optional(ANY)], ([sample, map], site) => {
  const text = requireConstant(site, sample, 'JSON text') as string | null;
  if (text === null) return site.reject('DATATYPE_MISMATCH.UNEXPECTED_NULL', 'schema_of_json needs a text, not NULL.');
  const options = new TextOptions(site, map);
  const json = readJson(text, dialectOf(options));
  options.refuseOthers();
  if (text.trim() === '') return literal('STRING', STRING);
  // Spark's parser fails on a number that runs on into other text, such as a date.
  if (/^\s*-?\d/.test(text) && !/^\s*-?\d+(\.\d+)?(e[+-]?\d+)?(\s|$)/i.test(text))
    site.refuse('schema_of_json of malformed JSON');
  return json === undefined ? site.refuse('schema_of_json of malformed JSON') : literal(describeJson(json), STRING);
});

/** Of members with one name, the last that is not null counts. */
function membersNamed(text: string, names: readonly (string | null)[]): (string | null)[] {
  const json = readJson(text);
  const members = new Map(json instanceof JsonObject ? json.members().filter(([, value]) => value !== null) : []);
  return names.map((name) => {
    const value = name === null ? undefined : members.get(name);
    return value === undefined ? null : plainText(value);
  });
}

const tuple: GeneratorFunction = {
  kind: 'generator',
  scripted: true,
  bind(site) {
    const args = bindArguments(site, [ANY, ANY, repeated(ANY)]);
    if (args.some((arg) => arg.type.kind !== 'string')) {
      site.reject('DATATYPE_MISMATCH.NON_STRING_TYPE', 'Every argument of json_tuple must be a string.');
    }
    // A name that is not a constant leaves its field without one, which only the script can read.
    const record = structOf(args.slice(1).map((name) => ({ name: knownText(name) ?? '', type: STRING })));
    const script = { parameters: [STRING, arrayOf(STRING)], returns: arrayOf(STRING), run: membersNamed };
    return {
      args,
      columns: args.slice(1).map((_, index) => ({ name: `c${index}`, type: STRING })),
      lower([text, ...names], emit) {
        const rowsOf = (sql: string, pick: (found: string, index: number) => string) =>
          emit.share(sql, (found) => `[${generatedRow(names.map((_, index) => pick(found, index)))}]`);
        const listed = emit.script(script, text!, `[${names.join(', ')}]`);
        const rest = rowsOf(listed, (found, index) => `list_extract(${found}, ${index + 1})`);
        const way = readSureJson(text!, record, new Map(), emit);
        return way
          ? when(
              way.when,
              rowsOf(way.sql, (found, index) => getField(found, record, index)),
              rest,
            )
          : rest;
      },
    };
  },
};

export const json: Family = {
  to_json: toJson,
  from_json: fromJson,
  schema_of_json: schemaOfJson,
  get_json_object: getObject,
  json_tuple: tuple,
  json_array_length: scripted([exactly(STRING)], INT, (text: string) => {
    const value = readJson(text);
    return Array.isArray(value) ? value.length : null;
  }),
  json_object_keys: scripted([exactly(STRING)], arrayOf(STRING), (text: string) => {
    const value = readJson(text);
    return value instanceof JsonObject ? value.members().map(([key]) => key) : null;
  }),
};
