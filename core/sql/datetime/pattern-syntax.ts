import { SpecError } from '../../errors.ts';

export type PatternPart =
  | PatternField
  | { readonly kind: 'text'; readonly text: string }
  /** The brackets of an optional section. */
  | { readonly kind: 'open' | 'close' };

export interface PatternField {
  readonly kind: 'field';
  readonly letter: string;
  readonly width: number;
}

export const MONTHS = 'January February March April May June July August September October November December'.split(
  ' ',
);
export const WEEKDAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');

/** The letters that Spark knows, and how often each may be repeated. */
const WIDEST: Readonly<Record<string, number>> = {
  ...{ G: 4, y: 6, Q: 4, q: 4, M: 4, L: 4, D: 3, d: 2, E: 4, F: 1 },
  ...{ a: 1, H: 2, h: 2, K: 2, k: 2, m: 2, s: 2, S: 9 },
  ...{ V: 2, v: 4, z: 4, O: 4, X: 5, x: 5, Z: 5 },
};

/** The letters of Spark 2. Where one is no longer valid, Spark says that its behaviour has changed. */
const LEGACY_LETTERS = 'GyYMLwWDdFEuaHkKhmsSzZ';
const FORMAT_ONLY = 'EFQq';
const TOKEN = /'((?:[^']|'')*)'|([A-Za-z])\2*|[^A-Za-z]/gu;

export function readPattern(pattern: string, purpose: 'format' | 'parse'): PatternPart[] {
  const reject = (cause: string, errorClass = 'INVALID_DATETIME_PATTERN.WITH_SUGGESTION'): never => {
    throw new SpecError(`The datetime pattern '${pattern}' is not valid: ${cause}.`, {
      errorClass,
      hint: "A pattern reads like yyyy-MM-dd'T'HH:mm:ss.SSSXXX. Put other letters in single quotes.",
    });
  };
  const parts: PatternPart[] = [];
  let depth = 0;
  for (const [token, quoted, letter] of pattern.matchAll(TOKEN)) {
    if (quoted !== undefined) {
      parts.push({ kind: 'text', text: quoted.replaceAll("''", "'") || "'" });
    } else if (letter) {
      const cause = faultOf(letter, token.length, purpose);
      const changed = LEGACY_LETTERS.includes(letter);
      if (cause)
        reject(cause, changed ? 'INCONSISTENT_BEHAVIOR_CROSS_VERSION.DATETIME_PATTERN_RECOGNITION' : undefined);
      parts.push({ kind: 'field', letter, width: token.length });
    } else if (token === '[' || token === ']') {
      depth += token === '[' ? 1 : -1;
      if (depth < 0) reject('] has no [ before it');
      parts.push({ kind: token === '[' ? 'open' : 'close' });
    } else {
      if (token === "'") reject('a quote is not closed');
      if ('#{}'.includes(token)) reject(`${token} is reserved`);
      parts.push({ kind: 'text', text: token });
    }
  }
  for (; depth > 0; depth--) parts.push({ kind: 'close' });
  return parts;
}

function faultOf(letter: string, width: number, purpose: 'format' | 'parse'): string | undefined {
  if ('YWwuec'.includes(letter)) return `${letter} counts in weeks, which Spark's patterns do not`;
  const widest = WIDEST[letter];
  if (widest === undefined) return `${letter} is not a pattern letter`;
  if (purpose === 'parse' && FORMAT_ONLY.includes(letter)) return `${letter} can be printed but not parsed`;
  const gap = letter === 'V' ? width === 1 : 'Ov'.includes(letter) && (width === 2 || width === 3);
  return gap || width > widest ? `${letter.repeat(width)} has the wrong number of letters` : undefined;
}

/** How a field of X, x or Z spells an offset from UTC. */
export interface OffsetStyle {
  readonly separator: string;
  readonly minutes: 'always' | 'optional';
  readonly seconds: boolean;
  readonly zulu: boolean;
}

export function offsetStyle({ letter, width }: PatternField): OffsetStyle {
  if (letter === 'Z' && width < 5) return { separator: '', minutes: 'always', seconds: false, zulu: false };
  return {
    separator: width === 3 || width === 5 ? ':' : '',
    minutes: width === 1 ? 'optional' : 'always',
    seconds: width > 3,
    zulu: letter !== 'x',
  };
}

/** Whether the field is an offset in digits alone, as opposed to `GMT+1` or a zone's name. */
export const isOffset = ({ letter, width }: PatternField): boolean =>
  letter === 'X' || letter === 'x' || (letter === 'Z' && width !== 4);

/** A valid pattern that was most likely meant otherwise, as a spreadsheet's `dd/mm/yyyy` is. */
export function doubtAboutPattern(pattern: string): string | undefined {
  const letters = pattern.replace(/'[^']*'/g, '');
  const has = (letter: RegExp) => letter.test(letters);
  const slip =
    (has(/[dy]\W?m|m\W?[dy]/) && !has(/[MLD]/) && 'mm is the minute. The month is MM') ||
    (has(/[Hh]:M/) && 'MM is the month. The minute is mm') ||
    (has(/D/) && has(/M/) && !has(/d/) && 'DD is the day of the year. The day of the month is dd');
  return slip ? `in the pattern '${pattern}', ${slip}.` : undefined;
}
