// Spellings that every rule of a type takes, and that DuckDB's own readers get right. JavaScript matches them.

import { type DataType, isNumeric } from '../../../core/kit.ts';
import { type Origin, ruleOf, type TextConversion } from './text-rules.ts';
import { decimalShape, SECONDS_PATTERN } from './text-shortcuts.ts';
import { DOUBLE_DIGITS } from './value-profile.ts';

// V8 matches a repeat that is written out several times as fast as one that it must count.
const PLAIN_DATE = String.raw`\d\d\d\d-\d\d-\d\d`;
const TOO_MANY_DIGITS = String.raw`[\d.]`.repeat(DOUBLE_DIGITS + 1);

/** As far as digits alone show that a number is within the type. */
const INTEGERS = {
  tinyint: String.raw`0|-?[1-9]\d?`,
  smallint: String.raw`0|-?[1-9]\d{0,3}`,
  int: String.raw`0|-?[1-9]\d{0,8}|1\d{9}`,
  bigint: String.raw`0|-?[1-9]\d{0,17}|[1-8]\d{18}`,
};

/** These mean the same in CSV and in JSON. `checksDigits` is that of the `LineShape`. */
export function plainNumberPattern(type: DataType, origin: Origin, checksDigits = false): string | undefined {
  switch (type.kind) {
    case 'tinyint':
    case 'smallint':
    case 'int':
    case 'bigint':
      return INTEGERS[type.kind];
    case 'double': {
      // A declared double is asked to take the nearest value. JSON's parser takes -0 for a whole number, without a sign.
      const short = `(?<!${TOO_MANY_DIGITS})`;
      const fraction =
        origin === 'declared' || checksDigits ? String.raw`(?:\.\d+|${short})` : String.raw`(?:\.\d+)?${short}`;
      return String.raw`(?:-?[1-9]\d*|0|-0(?=\.))${fraction}(?:e-\d\d?)?`;
    }
    default:
      return undefined;
  }
}

export interface PlainSpelling {
  readonly pattern: string;
  /** It is a time in the session's zone. */
  readonly isLocal?: boolean;
  /** It holds only in a `LineShape` that has this too. */
  readonly checksDigits?: boolean;
}

/** A day that the calendar lacks passes for plain, and fails in DuckDB. */
export function plainSpellings(type: DataType, conversion: TextConversion): PlainSpelling[] {
  const { origin, options, decimalComma } = conversion;
  if (ruleOf(type, conversion).kind === 'datetime') return [];
  if (isNumeric(type) && (decimalComma || options.thousandsSeparator)) return [];
  switch (type.kind) {
    case 'decimal':
      return [{ pattern: decimalShape(type, origin) }];
    case 'double':
      return (origin === 'declared' ? [false] : [false, true]).map((checksDigits) => ({
        pattern: plainNumberPattern(type, origin, checksDigits)!,
        checksDigits,
      }));
    case 'boolean':
      return [{ pattern: 'true|false|True|False|TRUE|FALSE' }];
    case 'date':
      return [{ pattern: PLAIN_DATE }];
    case 'timestamp_ntz':
      return [{ pattern: SECONDS_PATTERN }];
    case 'timestamp':
      return [{ pattern: SECONDS_PATTERN, isLocal: true }, { pattern: String.raw`${SECONDS_PATTERN}(?:Z|\+00:00)` }];
    default: {
      const pattern = plainNumberPattern(type, origin);
      return pattern ? [{ pattern }] : [];
    }
  }
}

const DAY_OF_ANY_YEAR = String.raw`\d{4}-(?!02-(?:29|3)|(?:0[469]|11)-31)(?:0[1-9]|1[0-2])-(?:0[1-9]|[12]\d|3[01])`;

/** For whole texts that are surely values of the type. */
export function surePattern(type: DataType, conversion: TextConversion): string {
  const patterns = plainSpellings(type, conversion).flatMap(({ pattern, checksDigits }) =>
    checksDigits ? [] : pattern,
  );
  const hasDay = type.kind === 'date' || type.kind.startsWith('timestamp');
  return `^${hasDay ? `(?=${DAY_OF_ANY_YEAR})` : ''}(?:${patterns.join('|') || '(?!)'})$`;
}

/** Text as it must be written in a pattern over its UTF-8 bytes. */
export const bytePattern = (text: string): string =>
  Array.from(Buffer.from(text), (byte) => `\\x${byte.toString(16).padStart(2, '0')}`).join('');
