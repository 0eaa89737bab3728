// Spellings that every rule of a type takes, and that DuckDB's own readers get right. JavaScript matches them.

import type { DataType } from '../../../core/kit.ts';
import type { Origin } from './text-rules.ts';
import { DOUBLE_DIGITS } from './value-profile.ts';

/** As far as digits alone show that a number is within the type. */
const INTEGERS = {
  tinyint: String.raw`0|-?[1-9]\d?`,
  smallint: String.raw`0|-?[1-9]\d{0,3}`,
  int: String.raw`0|-?[1-9]\d{0,8}|1\d{9}`,
  bigint: String.raw`0|-?[1-9]\d{0,17}|[1-8]\d{18}`,
};

/** These mean the same in CSV and in JSON. */
export function plainNumberPattern(type: DataType, origin: Origin): string | undefined {
  switch (type.kind) {
    case 'tinyint':
    case 'smallint':
    case 'int':
    case 'bigint':
      return INTEGERS[type.kind];
    case 'double':
      // A declared double is asked to take the nearest value. JSON's parser takes -0 for a whole number, without a sign.
      return origin === 'declared'
        ? String.raw`(?:0|-0(?=\.)|-?[1-9]\d{0,17})(?:\.\d+)?`
        : String.raw`(?:0|-0(?=\.)|-?[1-9]\d*)(?:\.\d+)?(?<![\d.]{${DOUBLE_DIGITS + 1}})`;
    default:
      return undefined;
  }
}

/** Text as it must be written in a pattern over its UTF-8 bytes. */
export const bytePattern = (text: string): string =>
  Array.from(Buffer.from(text), (byte) => `\\x${byte.toString(16).padStart(2, '0')}`).join('');
