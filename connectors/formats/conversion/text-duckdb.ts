import type { Emitter } from '../../../core/kit.ts';
import {
  type DataType,
  type DecimalType,
  duckType,
  isFloating,
  isIntegral,
  isNumeric,
  lowerParse,
  MALFORMED,
  quote,
  STRING,
  toInstant,
  typeName,
} from '../../../core/kit.ts';
import type { SourceOptions } from '../../files/read/options.ts';
import { thousandsPatterns } from '../../files/read/thousands.ts';
import {
  DATE_PATTERN,
  DOUBLE_DIGITS,
  NOT_FINITE_PATTERN,
  NUMBER_PATTERN,
  OFFSET_PATTERN,
  TIME_PATTERN,
} from '../../files/read/value-profile.ts';

/**
 * Where a type comes from. A guessed one admits only values that would have been inferred as it, a declared one
 * admits any that it holds unchanged, and a verified one was inferred from every value.
 */
export type Origin = 'guessed' | 'verified' | 'declared';

export interface Conversion {
  readonly emit: Emitter;
  readonly origin: Origin;
  readonly options: SourceOptions;
  /** SQL for the file and line, as far as they are known. */
  readonly place: string;
  readonly decimalComma?: boolean;
}

export const ANY_NUMBER = String.raw`[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?`;

export const matches = (text: string, pattern: string): string => `regexp_full_match(${text}, ${quote(pattern)})`;
const when = (condition: string, value: string) => `CASE WHEN ${condition} THEN ${value} END`;
const trimmed = (text: string) => `trim(${text}, ' ')`;
const tryCast = (text: string, type: DataType) => `TRY_CAST(${text} AS ${duckType(type)})`;

/** The type as a message names it to say what a text is not. */
export function targetName(type: DataType, options: SourceOptions): string {
  const option = type.kind === 'date' ? 'dateFormat' : 'timestampFormat';
  const pattern = options[option] ? `with ${option} ${options[option]}` : `without a ${option}`;
  return typeName(type) + (type.kind === 'date' || type.kind.startsWith('timestamp') ? ` ${pattern}` : '');
}

export function misfit(text: string, type: DataType, column: string, { emit, place, options }: Conversion): string {
  const target = targetName(type, options);
  const message = '{}: the value "{}" in the column {} cannot be read as {}.';
  return emit.fail(MALFORMED, message, place, `left(${text}, 200)`, quote(column), quote(target));
}

/**
 * SQL that turns text into a value of the type, or fails. DuckDB's own casts round `1.5` and take `007`, `0x1F` and
 * `1_000`. The check is part of the value's expression, so no filter can see the value before it is checked.
 * The type `void` stands for a string column of which no value has been seen.
 */
export function typedValue(text: string, type: DataType, column: string, conversion: Conversion): string {
  const { origin } = conversion;
  if (type.kind === 'string' || (type.kind === 'void' && origin === 'verified')) return text;
  const refusal = when(`${trimmed(text)} <> ''`, misfit(text, type, column, conversion));
  if (type.kind === 'void')
    return origin === 'declared' ? `CAST(${refusal} AS INTEGER)` : `coalesce(${refusal}, ${text})`;
  if (type.kind === 'binary') return `encode(${text})`;
  const pointed = isNumeric(type) ? plainNumber(text, conversion) : text;
  const [usual, ...rare] =
    origin === 'verified' && (isIntegral(type) || isFloating(type))
      ? [tryCast(pointed, type)]
      : readings(pointed, type, conversion);
  // Outside a THEN, DuckDB would compute what the rare readings have in common for every row.
  return `coalesce(${usual}, ${when(`${text} IS NOT NULL`, `coalesce(${[...rare, refusal].join(', ')})`)})`;
}

/** A number's text with a decimal point, and no marks between thousands. */
function plainNumber(text: string, { options, decimalComma }: Conversion): string {
  const patterns = options.thousandsSeparator && thousandsPatterns(options.thousandsSeparator);
  const ungrouped = patterns
    ? `if(${matches(text, patterns.number)}, regexp_replace(${text}, ${quote(patterns.mark)}, '', 'g'), ${text})`
    : text;
  return decimalComma ? `translate(${ungrouped}, ',.', '.,')` : ungrouped;
}

/** SQL for whether a text that is not NULL would pass `typedValue`. Binary stands for the base64 of JSON. */
export function fitsType(text: string, type: DataType, conversion: Conversion): string {
  if (type.kind === 'binary') return `TRY(from_base64(${text})) IS NOT NULL`;
  const blank = `${trimmed(text)} = ''`;
  if (type.kind === 'void') return blank;
  const pointed = isNumeric(type) ? plainNumber(text, conversion) : text;
  return `coalesce(${readings(pointed, type, conversion).join(', ')}) IS NOT NULL OR ${blank}`;
}

/** Each gives the value or NULL. The first is cheap and takes the usual spelling; the others seldom run. */
function readings(text: string, type: DataType, { emit, origin, options }: Conversion): string[] {
  const declared = origin === 'declared';
  const bare = trimmed(text);
  const cast = tryCast(text, type);
  const castIf = (pattern: string) => when(matches(bare, pattern), tryCast(bare, type));
  switch (type.kind) {
    case 'tinyint':
    case 'smallint':
    case 'int':
    case 'bigint':
      return [
        when(`CAST(${cast} AS VARCHAR) = ${text}`, cast),
        castIf(declared ? String.raw`[+-]?\d+` : String.raw`0|-?[1-9]\d*`),
      ];
    case 'float':
    case 'double': {
      const short = `strlen(${text}) <= ${DOUBLE_DIGITS} AND ${matches(text, String.raw`-?(?:0|[1-9]\d*)(?:\.\d*)?`)}`;
      const value = tryCast(bare, type);
      const exact = declared
        ? `${matches(bare, ANY_NUMBER)} AND isfinite(${value})`
        : `${matches(bare, NUMBER_PATTERN)} AND isfinite(${value}) AND ${printsBack(bare)}`;
      const notFinite = declared ? '(?i)[+-]?(?:nan|inf|infinity)' : NOT_FINITE_PATTERN;
      return [when(short, cast), when(exact, value), castIf(notFinite)];
    }
    case 'decimal':
      return decimalReadings(bare, type, declared);
    case 'boolean':
      return [`CASE lower(${bare}) WHEN 'true' THEN true WHEN 'false' THEN false END`];
    case 'date':
      if (options.dateFormat) return [lowerParse(bare, type, options.dateFormat, emit)];
      return [
        when(`strlen(${text}) = 10 AND CAST(${cast} AS VARCHAR) = ${text}`, cast),
        castIf(declared ? String.raw`\d{4}-\d\d?-\d\d?(?:[ T]00:00(?::00(?:\.0+)?)?)?` : DATE_PATTERN),
      ];
    case 'timestamp':
    case 'timestamp_ntz': {
      if (options.timestampFormat) return [lowerParse(bare, type, options.timestampFormat, emit)];
      const local = `${DATE_PATTERN}(?:${TIME_PATTERN})?`;
      if (type.kind === 'timestamp_ntz') return [castIf(local)];
      const zoned = String.raw`${DATE_PATTERN}[ T]\d\d:\d\d:\d\d(?:\.\d{1,6}0{0,3})?`;
      return [
        when(matches(text, local), toInstant(cast, emit)),
        when(matches(text, `${zoned}Z`), cast),
        when(
          matches(bare, `${local}|${zoned}${declared ? String.raw` ?[+\-A-Z].*` : OFFSET_PATTERN}`),
          emit.cast(bare, STRING, type, true),
        ),
      ];
    }
    default:
      return [emit.cast(bare, STRING, type, true)];
  }
}

/** The significant digits of a number's text. */
const digits = (number: string) => String.raw`trim(regexp_replace(${number}, '[eE].*|\D', '', 'g'), '0')`;

/** Whether the nearest double prints with the same digits. */
export function printsBack(text: string): string {
  const printed = `CAST(TRY_CAST(${text} AS DOUBLE) AS VARCHAR)`;
  return `(${printed} = ${text} OR ${digits(printed)} = ${digits(text)})`;
}

/** No digit is rounded away. */
function decimalReadings(text: string, type: DecimalType, declared: boolean): string[] {
  const cast = tryCast(text, type);
  const fraction = String.raw`\.\d{0,${type.scale}}0*`;
  const plain = declared ? String.raw`[+-]?\d*(?:${fraction})?` : String.raw`-?(?:0|[1-9]\d*)(?:${fraction})?`;
  // DuckDB lets a number with an exponent overflow the precision.
  const inRange = `abs(TRY_CAST(${text} AS DOUBLE)) < 1e${type.precision - type.scale}`;
  const unrounded = `${digits(`CAST(${cast} AS VARCHAR)`)} = ${digits(text)}`;
  return [
    when(String.raw`${matches(text, plain)} AND regexp_matches(${text}, '\d')`, cast),
    when(`${matches(text, declared ? ANY_NUMBER : NUMBER_PATTERN)} AND ${inRange} AND ${unrounded}`, cast),
  ];
}
