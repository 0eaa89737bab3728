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
} from '../../../core/kit.ts';
import {
  BEFORE_ZONE,
  LOCAL_TIME,
  plainNumber,
  type Regexps,
  ruleOf,
  sameDigits,
  type TextConversion,
  targetName,
  ZERO_FRACTION,
} from './text-rules.ts';
import { DOUBLE_DIGITS } from './value-profile.ts';

export interface Conversion extends TextConversion {
  readonly emit: Emitter;
  /** SQL for the file and line, as far as they are known. */
  readonly place: string;
  /** DuckDB has parsed the JSON numbers, and may have rounded one to look whole. */
  readonly mayRound?: boolean;
}

export const matches = (text: string, pattern: string): string => `regexp_full_match(${text}, ${quote(pattern)})`;
const when = (condition: string, value: string) => `CASE WHEN ${condition} THEN ${value} END`;
const trimmed = (text: string) => `trim(${text}, ' ')`;
const tryCast = (text: string, type: DataType) => `TRY_CAST(${text} AS ${duckType(type)})`;

const regexps: Regexps = {
  matches,
  removeAll: (text, pattern) => `regexp_replace(${text}, ${quote(pattern)}, '', 'g')`,
};

export function misfit(
  text: string,
  type: DataType,
  column: string,
  { emit, place, options, decimalComma }: Conversion,
): string {
  const target = targetName(type, options, decimalComma);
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
  const pointed = isNumeric(type) ? plainNumber(text, conversion, regexps) : text;
  const [usual, ...rare] =
    origin === 'verified' && (isIntegral(type) || isFloating(type))
      ? [tryCast(pointed, type)]
      : readings(pointed, type, conversion);
  // Outside a THEN, DuckDB would compute what the rare readings have in common for every row.
  return `coalesce(${usual}, ${when(`${text} IS NOT NULL`, `coalesce(${[...rare, refusal].join(', ')})`)})`;
}

/** SQL for whether a text that is not NULL would pass `typedValue`. Binary stands for the base64 of JSON. */
export function fitsType(text: string, type: DataType, conversion: Conversion): string {
  if (type.kind === 'binary') return `TRY(from_base64(${text})) IS NOT NULL`;
  const blank = `${trimmed(text)} = ''`;
  if (type.kind === 'void') return blank;
  const pointed = isNumeric(type) ? plainNumber(text, conversion, regexps) : text;
  return `coalesce(${readings(pointed, type, conversion).join(', ')}) IS NOT NULL OR ${blank}`;
}

/** Each gives the value or NULL. Those that follow the shortcuts seldom run. */
function readings(text: string, type: DataType, conversion: Conversion): string[] {
  const { emit } = conversion;
  const rule = ruleOf(type, conversion);
  const bare = trimmed(text);
  const value = type.kind === 'timestamp' ? emit.cast(bare, STRING, type, true) : tryCast(bare, type);
  switch (rule.kind) {
    case 'shape':
      return [...shortcuts(text, type, conversion), when(matches(bare, rule.shape), value)];
    case 'whole':
      return [
        ...shortcuts(text, type, conversion),
        when(matches(bare, rule.shape), tryCast(regexps.removeAll(bare, ZERO_FRACTION), type)),
      ];
    case 'floating': {
      const tests = [matches(bare, rule.shape), `isfinite(${value})`, ...(rule.exact ? [printsBack(bare)] : [])];
      return [
        ...shortcuts(text, type, conversion),
        when(tests.join(' AND '), value),
        when(matches(bare, rule.notFinite), value),
      ];
    }
    case 'decimal': {
      const { precision, scale } = type as DecimalType;
      const tests = [
        matches(bare, rule.shape),
        ...(rule.tooFine ? [`NOT regexp_matches(${bare}, ${quote(rule.tooFine)})`] : []),
        // DuckDB lets a number with an exponent overflow the precision.
        `abs(TRY_CAST(${bare} AS DOUBLE)) < 1e${precision - scale}`,
        sameDigits(`CAST(${value} AS VARCHAR)`, bare, regexps),
      ];
      return [...shortcuts(text, type, conversion), when(tests.join(' AND '), value)];
    }
    case 'datetime':
      return [lowerParse(bare, type, rule.pattern, emit)];
    case 'cast':
      return [emit.cast(bare, STRING, type, true)];
  }
}

/** Cheap readings of the usual spellings. Each takes only texts that the type's rule takes. */
function shortcuts(text: string, type: DataType, { emit, origin }: Conversion): string[] {
  const cast = tryCast(text, type);
  const printsAlike = `CAST(${cast} AS VARCHAR) = ${text}`;
  if (isIntegral(type)) return [when(printsAlike, cast)];
  switch (type.kind) {
    case 'float':
    case 'double':
      return [
        when(`strlen(${text}) <= ${DOUBLE_DIGITS} AND ${matches(text, String.raw`-?(?:0|[1-9]\d*)(?:\.\d*)?`)}`, cast),
      ];
    case 'decimal': {
      const whole = origin === 'declared' ? String.raw`[+-]?\d+` : String.raw`-?(?:0|[1-9]\d*)`;
      const zeros = origin === 'guessed' ? '' : '0*';
      return [
        when(
          matches(trimmed(text), String.raw`${whole}(?:\.\d{0,${type.scale}}${zeros})?`),
          tryCast(trimmed(text), type),
        ),
      ];
    }
    case 'boolean':
      return [`CASE lower(${text}) WHEN 'true' THEN true WHEN 'false' THEN false END`];
    case 'date':
      return [when(`strlen(${text}) = 10 AND ${printsAlike}`, cast)];
    case 'timestamp':
      return [when(matches(text, LOCAL_TIME), toInstant(cast, emit)), when(matches(text, `${BEFORE_ZONE}Z`), cast)];
    default:
      return [];
  }
}

/** Whether the nearest double prints with the same digits. */
export function printsBack(text: string): string {
  const printed = `CAST(TRY_CAST(${text} AS DOUBLE) AS VARCHAR)`;
  return `(${printed} = ${text} OR ${sameDigits(printed, text, regexps)})`;
}
