import { RunError, SpecError } from '../../errors.ts';
import { placedText } from '../../placed-text.ts';
import { constantOf } from '../constant.ts';
import type { Datum } from '../datum.ts';
import type { Patterns } from '../duckdb/from-json.ts';
import { lowerLeaves } from '../duckdb/leaves.ts';
import type { Way } from '../duckdb/ways.ts';
import { type Expression, literal } from '../expression.ts';
import type { Reading } from '../json/values.ts';
import type { Emitter } from '../lowering.ts';
import { parseSchema, parseType } from '../parser/index.ts';
import { arrayOf, containsType, type DataType, isNested, mapOf, STRING, structOf } from '../types.ts';
import { patternParser } from './datetime-text.ts';
import type { CallSite } from './definition.ts';
import { when } from './guards.ts';
import type { BindingResult } from './signature.ts';
import { FORMAT_OPTIONS, type TextOptions } from './text-options.ts';

/** The type that a constant such as `'a INT, b STRING'` or `'array<int>'` names. */
export function schemaArgument(site: CallSite, arg: Expression): DataType {
  const text = constantOf(arg)?.value;
  if (text === undefined && arg.kind === 'call') site.refuse(`${site.name} with a computed schema`);
  if (typeof text !== 'string') {
    return site.reject('INVALID_SCHEMA.NON_STRING_LITERAL', `The schema of ${site.name} must be a constant string.`);
  }
  if (/^\s*[{"]/.test(text)) site.refuse(`${site.name} with a schema that is written in JSON`);
  const faults: string[] = [];
  for (const parse of [(ddl: Parameters<typeof parseType>[0]) => structOf(parseSchema(ddl)), parseType]) {
    try {
      return parse(placedText(text, 'schema'));
    } catch (error) {
      if (!(error instanceof SpecError)) throw error;
      faults.push(error.diagnostics[0]!.message);
    }
  }
  return site.reject('PARSE_SYNTAX_ERROR', `The schema of ${site.name} cannot be read. ${faults[0]}`);
}

function patternsOf(site: CallSite, type: DataType, options: TextOptions): Patterns {
  const kinds = Object.keys(FORMAT_OPTIONS) as (keyof typeof FORMAT_OPTIONS)[];
  return new Map(
    kinds.flatMap((kind) => {
      const pattern = options.text(FORMAT_OPTIONS[kind]);
      if (pattern === undefined || !containsType(type, (inner) => inner.kind === kind)) return [];
      return [[kind, patternParser(site, literal(pattern, STRING), { kind }, true)] as const];
    }),
  );
}

/** Patterns are applied in SQL, so the script gives such a value as a pair: itself, or else its text. */
function beforePatterns(type: DataType, patterns: Patterns): DataType {
  if (type.kind === 'array') return arrayOf(beforePatterns(type.element, patterns));
  if (type.kind === 'map') return mapOf(type.key, beforePatterns(type.value, patterns));
  if (type.kind === 'struct') {
    return structOf(type.fields.map(({ name, type }) => ({ name, type: beforePatterns(type, patterns) })));
  }
  return patterns.has(type.kind)
    ? structOf([
        { name: 'value', type },
        { name: 'text', type: STRING },
      ])
    : type;
}

const applyPatterns = (sql: string, type: DataType, patterns: Patterns, emit: Emitter): string =>
  lowerLeaves(sql, type, emit, {
    appliesTo: ({ kind }) => patterns.has(kind),
    lower: (pair, { kind }) =>
      `coalesce(struct_extract(${pair}, 'value'), ${patterns.get(kind)!(`struct_extract(${pair}, 'text')`, emit)})`,
  });

const UNREADABLE = new Set<DataType['kind']>(['interval', 'yearMonth', 'dayTime', 'void']);

interface RecordReader {
  /** Loads what `read` needs. */
  prepare?(): Promise<void>;
  /** How DuckDB reads sound records by itself. */
  native?(text: string, type: DataType, patterns: Patterns, emit: Emitter): Required<Way> | undefined;
}

/**
 * What `from_json`, `from_csv` and `from_xml` share: the modes, the column for corrupt records, and the patterns of dates.
 * `read` gives nothing for a record of which no part can be used.
 */
export function parseRecords(
  site: CallSite,
  type: DataType,
  options: TextOptions,
  read: (text: string, type: DataType, reading: Reading) => Datum | undefined,
  { prepare, native }: RecordReader = {},
): BindingResult {
  const mode = options.text('mode', /^(?:permissive|failfast|dropmalformed)$/i)?.toUpperCase();
  if (mode === 'DROPMALFORMED')
    site.reject('PARSE_MODE_UNSUPPORTED', `The mode of ${site.name} is PERMISSIVE or FAILFAST.`);
  const corruptName = options.text('columnNameOfCorruptRecord') ?? '_corrupt_record';
  const patterns = patternsOf(site, type, options);
  options.refuseOthers();

  const fields = type.kind === 'struct' ? type.fields : [];
  const corrupt = fields.findIndex(({ name }) => name === corruptName);
  if (corrupt >= 0 && fields[corrupt]!.type.kind !== 'string') {
    site.reject(
      'INVALID_CORRUPT_RECORD_TYPE',
      `The column ${corruptName} takes corrupt records, so it must be a string.`,
    );
  }
  if (containsType(type, ({ kind }) => UNREADABLE.has(kind))) site.refuse(`${site.name} of intervals or void`);
  // A text that misses its pattern is found too late to spoil more than its own field.
  const holdsPatterned = (inner: DataType) =>
    isNested(inner) &&
    inner.kind !== 'struct' &&
    patterns.has((inner.kind === 'array' ? inner.element : inner.value).kind);
  if (patterns.size > 0 && (mode === 'FAILFAST' || corrupt >= 0 || containsType(type, holdsPatterned))) {
    site.refuse(
      `${site.name} with a date or time format beside FAILFAST, a corrupt record column or a collection of times`,
    );
  }

  const wanted = corrupt < 0 ? type : structOf(fields.toSpliced(corrupt, 1));
  const blank = wanted.kind === 'struct' ? wanted.fields.map(() => null) : null;
  const patterned = new Set(patterns.keys());
  const run = (text: string): Datum => {
    const reading: Reading = { timeZone: site.timeZone, patterned, damaged: false };
    const found = read(text, wanted, reading);
    const damaged = found === undefined || reading.damaged;
    if (damaged && mode === 'FAILFAST') {
      throw new RunError(
        `${site.name} met a record that is malformed or does not fit the schema: ${text.slice(0, 200)}`,
        {
          errorClass: 'MALFORMED_RECORD_IN_PARSING.WITHOUT_SUGGESTION',
          hint: 'In the mode PERMISSIVE, what cannot be read is NULL.',
        },
      );
    }
    const value = found === undefined ? blank : found;
    return corrupt >= 0 && Array.isArray(value) ? value.toSpliced(corrupt, 0, damaged ? text : null) : value;
  };
  const script = { parameters: [STRING], returns: beforePatterns(type, patterns), prepare, run };
  return {
    type,
    lower([text], emit) {
      const scripted = applyPatterns(emit.script(script, text!), type, patterns, emit);
      const way = corrupt < 0 && native?.(text!, type, patterns, emit);
      return way ? when(way.when, way.sql, `${text} IS NOT NULL`, scripted) : scripted;
    },
  };
}
