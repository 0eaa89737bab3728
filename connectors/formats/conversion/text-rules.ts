// Which texts are values of which type. text-duckdb.ts and text-spark.ts print these rules in their engine's SQL.

import { type DataType, isNumeric, typeName } from '../../../core/kit.ts';
import { type ThousandsSeparator, thousandsPatterns } from './thousands.ts';
import {
  DATE_PATTERN,
  MARKED_NUMBER_PATTERN,
  NOT_FINITE_PATTERN,
  NUMBER_PATTERN,
  OFFSET_PATTERN,
  TIME_PATTERN,
} from './value-profile.ts';

/**
 * Where a type comes from. A guessed one admits only values that would have been inferred as it, a declared one
 * admits any that it holds unchanged, and a verified one was inferred from every value.
 */
export type Origin = 'guessed' | 'verified' | 'declared';

export interface TextConversion {
  readonly origin: Origin;
  readonly options: {
    readonly dateFormat?: string;
    readonly timestampFormat?: string;
    readonly thousandsSeparator?: ThousandsSeparator;
  };
  readonly decimalComma?: boolean;
  /** The format tells numbers from strings itself. */
  readonly marksNumbers?: boolean;
}

/** What a text, without the spaces around it, must be. RE2 and Java read each regular expression alike. */
export type TextRule =
  /** The engine's cast takes it, if it has this shape. */
  | { readonly kind: 'shape'; readonly shape: string }
  /** The same, once a fraction of zeros is dropped. */
  | { readonly kind: 'whole'; readonly shape: string }
  /** A number that stays finite, and keeps its digits if it must be `exact`. Or one of the words `notFinite`. */
  | { readonly kind: 'floating'; readonly shape: string; readonly exact: boolean; readonly notFinite: string }
  /** A number that loses no digit, and in which `tooFine` finds nothing. */
  | { readonly kind: 'decimal'; readonly shape: string; readonly tooFine?: string }
  /** It follows one of Spark's datetime patterns. */
  | { readonly kind: 'datetime'; readonly pattern: string }
  /** Spark's cast takes it. */
  | { readonly kind: 'cast' };

export const ANY_NUMBER = String.raw`[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?`;
export const ZERO_FRACTION = String.raw`\.0*$`;
/** A JSON number for a timestamp. More digits are most likely milliseconds, which would lie past the year 5000. */
export const EPOCH_SECONDS = String.raw`-?\d{1,11}`;
export const LOCAL_TIME = `${DATE_PATTERN}(?:${TIME_PATTERN})?`;
export const BEFORE_ZONE = String.raw`${DATE_PATTERN}[ T]\d\d:\d\d:\d\d(?:\.\d{1,6}0{0,3})?`;

export function ruleOf(type: DataType, { origin, options, marksNumbers }: TextConversion): TextRule {
  const declared = origin === 'declared';
  const shaped = (shape: string): TextRule => ({ kind: 'shape', shape });
  const number = declared ? ANY_NUMBER : marksNumbers ? MARKED_NUMBER_PATTERN : NUMBER_PATTERN;
  switch (type.kind) {
    case 'tinyint':
    case 'smallint':
    case 'int':
    case 'bigint':
      // pandas writes 3.0 in a column that has a blank.
      return declared ? { kind: 'whole', shape: String.raw`[+-]?\d+(?:\.0*)?` } : shaped(String.raw`0|-?[1-9]\d*`);
    case 'float':
    case 'double': {
      const notFinite = declared ? '(?i)[+-]?(?:nan|inf|infinity)' : NOT_FINITE_PATTERN;
      return { kind: 'floating', shape: number, exact: origin === 'guessed', notFinite };
    }
    case 'decimal': {
      // Even a last zero would have widened an inferred scale.
      const tooFine = origin === 'guessed' ? String.raw`\.\d{${type.scale + 1}}` : undefined;
      return { kind: 'decimal', shape: number, tooFine };
    }
    case 'boolean':
      return shaped('(?i)true|false');
    case 'date':
      if (options.dateFormat) return { kind: 'datetime', pattern: options.dateFormat };
      return shaped(declared ? String.raw`\d{4}-\d\d?-\d\d?(?:[ T]00:00(?::00(?:\.0+)?)?)?` : DATE_PATTERN);
    case 'timestamp':
    case 'timestamp_ntz':
      if (options.timestampFormat) return { kind: 'datetime', pattern: options.timestampFormat };
      if (type.kind === 'timestamp_ntz') return shaped(LOCAL_TIME);
      return shaped(`${LOCAL_TIME}|${BEFORE_ZONE}${declared ? String.raw` ?[+\-A-Z].*` : OFFSET_PATTERN}`);
    default:
      return { kind: 'cast' };
  }
}

/** The regular expressions of an engine. */
export interface Regexps {
  matches(text: string, pattern: string): string;
  removeAll(text: string, pattern: string): string;
}

/** SQL for a number's text with a decimal point, and no marks between thousands. */
export function plainNumber(text: string, { options, decimalComma }: TextConversion, sql: Regexps): string {
  const patterns = options.thousandsSeparator && thousandsPatterns(options.thousandsSeparator);
  const ungrouped = patterns
    ? `if(${sql.matches(text, patterns.number)}, ${sql.removeAll(text, patterns.mark)}, ${text})`
    : text;
  return decimalComma ? `translate(${ungrouped}, ',.', '.,')` : ungrouped;
}

/** SQL for whether the texts of two numbers have the same significant digits. */
export function sameDigits(one: string, other: string, sql: Regexps): string {
  return [one, other].map((number) => `trim(BOTH '0' FROM ${sql.removeAll(number, '[eE].*|[^0-9]')})`).join(' = ');
}

/** The type as a message names it to say what a text is not. */
export function targetName(type: DataType, options: TextConversion['options'], decimalComma = false): string {
  if (decimalComma && isNumeric(type))
    return `${typeName(type)}, with the decimal comma that decimalSeparator or other values give`;
  const option = type.kind === 'date' ? 'dateFormat' : 'timestampFormat';
  const pattern = options[option] ? `with ${option} ${options[option]}` : `without a ${option}`;
  return typeName(type) + (type.kind === 'date' || type.kind.startsWith('timestamp') ? ` ${pattern}` : '');
}
