import type { Emitter } from '../../../core/kit.ts';
import {
  type DataType,
  type DecimalType,
  isFloating,
  isIntegral,
  isNumeric,
  lowerParse,
  MALFORMED,
  quote,
  STRING,
} from '../../../core/kit.ts';
import {
  plainNumber,
  type Regexps,
  ruleOf,
  sameDigits,
  type TextConversion,
  targetName,
  ZERO_FRACTION,
} from './text-rules.ts';
import { matches, shortcuts, tryCast } from './text-shortcuts.ts';

export interface Conversion extends TextConversion {
  readonly emit: Emitter;
  /** SQL for the file and line, as far as they are known. */
  readonly place: string;
  /** DuckDB has parsed the JSON numbers, and may have rounded one to look whole. */
  readonly mayRound?: boolean;
}

const when = (condition: string, value: string) => `CASE WHEN ${condition} THEN ${value} END`;
const trimmed = (text: string) => `trim(${text}, ' ')`;
/** `trim` is slow, which matters to a reading that no shortcut comes before. */
const seldomTrimmed = (text: string) =>
  `CASE WHEN starts_with(${text}, ' ') OR ends_with(${text}, ' ') THEN ${trimmed(text)} ELSE ${text} END`;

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
  const isKnownToFit = origin === 'verified' && (isIntegral(type) || isFloating(type));
  const rare = isKnownToFit ? [] : readings(pointed, type, conversion);
  const usual = isKnownToFit ? undefined : shortcuts(pointed, type, conversion);
  const first = usual ? `CASE ${usual.branches} END` : (rare.shift() ?? tryCast(pointed, type));
  // Outside a THEN, DuckDB would compute what the rare readings have in common for every row.
  const otherwise = `WHEN ${text} IS NOT NULL THEN coalesce(${[...rare, refusal].join(', ')})`;
  return usual?.neverNull ? `CASE ${usual.branches} ${otherwise} END` : `coalesce(${first}, CASE ${otherwise} END)`;
}

/** SQL for whether a text that is not NULL would pass `typedValue`. Binary stands for the base64 of JSON. */
export function fitsType(text: string, type: DataType, conversion: Conversion): string {
  if (type.kind === 'binary') return `TRY(from_base64(${text})) IS NOT NULL`;
  const blank = `${trimmed(text)} = ''`;
  if (type.kind === 'void') return blank;
  const pointed = isNumeric(type) ? plainNumber(text, conversion, regexps) : text;
  const usual = shortcuts(pointed, type, conversion);
  const all = [...(usual ? [`CASE ${usual.branches} END`] : []), ...readings(pointed, type, conversion)];
  return `coalesce(${all.join(', ')}) IS NOT NULL OR ${blank}`;
}

/** The type's rule. Each reading gives the value or NULL. */
function readings(text: string, type: DataType, conversion: Conversion): string[] {
  const { emit } = conversion;
  const rule = ruleOf(type, conversion);
  const bare = trimmed(text);
  const value = type.kind === 'timestamp' ? emit.cast(bare, STRING, type, true) : tryCast(bare, type);
  switch (rule.kind) {
    case 'shape':
      return [when(matches(bare, rule.shape), value)];
    case 'whole':
      return [when(matches(bare, rule.shape), tryCast(regexps.removeAll(bare, ZERO_FRACTION), type))];
    case 'floating': {
      const tests = [matches(bare, rule.shape), `isfinite(${value})`, ...(rule.exact ? [printsBack(bare)] : [])];
      return [when(tests.join(' AND '), value), when(matches(bare, rule.notFinite), value)];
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
      return [when(tests.join(' AND '), value)];
    }
    case 'datetime':
      return [lowerParse(seldomTrimmed(text), type, rule.pattern, emit)];
    case 'cast':
      return [emit.cast(seldomTrimmed(text), STRING, type, true)];
  }
}

/** Whether the nearest double prints with the same digits. */
export function printsBack(text: string): string {
  const printed = `CAST(TRY_CAST(${text} AS DOUBLE) AS VARCHAR)`;
  return `(${printed} = ${text} OR ${sameDigits(printed, text, regexps)})`;
}
