// The quick way to parse: a regular expression picks the texts on which DuckDB, which is lax, agrees with Spark.

import { quote } from '../duckdb/syntax.ts';
import { isOffset, MONTHS, offsetStyle, type PatternPart } from './pattern-syntax.ts';

/** Makes the result of a wall clock's reading, and of the seconds by which the text says that it is ahead of UTC. */
export type Finish = (local: string, offset?: string) => string;

export const escapeText = (text: string): string =>
  text.replace(/[^\p{L}\d]/gu, (character) => `\\x{${character.codePointAt(0)!.toString(16)}}`);

/** RE2's own flag would also take letters beyond ASCII, such as a long s. */
const inAnyCase = (words: readonly string[]): string =>
  `(?:${words.join('|').replace(/\w/g, (letter) => `[${letter.toUpperCase()}${letter.toLowerCase()}]`)})`;

type Piece = readonly [specifier: string, shape: string];

const STRPTIME: Readonly<Record<string, Piece>> = {
  yyyy: ['%Y', '\\d{4}'],
  y: ['%Y', '\\d{4}'],
  // DuckDB puts the years from 69 on in the last century.
  yy: ['%y', '(?:[0-5]\\d|6[0-8])'],
  MM: ['%m', '\\d\\d'],
  M: ['%m', '\\d\\d?'],
  MMM: ['%b', inAnyCase(MONTHS.map((month) => month.slice(0, 3)))],
  MMMM: ['%B', inAnyCase(MONTHS)],
  dd: ['%d', '\\d\\d'],
  d: ['%d', '\\d\\d?'],
  HH: ['%H', '(?:[01]\\d|2[0-3])'],
  H: ['%H', '(?:[01]?\\d|2[0-3])'],
  hh: ['%I', '(?:0[1-9]|1[0-2])'],
  h: ['%I', '(?:0?[1-9]|1[0-2])'],
  a: ['%p', inAnyCase(['AM', 'PM'])],
  mm: ['%M', '[0-5]\\d'],
  m: ['%M', '[0-5]?\\d'],
  ss: ['%S', '[0-5]\\d'],
  s: ['%S', '[0-5]?\\d'],
};

function pieceOf(part: PatternPart, next: PatternPart | undefined, mostFraction: number): Piece | undefined {
  if (part.kind === 'text') {
    return /^[-/.,: TZ_[\]]+$/.test(part.text) ? [part.text, escapeText(part.text)] : undefined;
  }
  if (part.kind !== 'field') return undefined;
  // Where a number of varying length runs into the next, the two would share out the digits differently.
  if ((part.width === 1 || part.letter === 'S') && next?.kind === 'field' && next.letter !== 'a') return undefined;
  if (part.letter === 'S') return ['%f', `\\d{1,${Math.min(part.width, mostFraction)}}`];
  return STRPTIME[part.letter.repeat(part.width)];
}

/** The formats that a cast reads, in half of strptime's time. It takes nine digits of a fraction, and strptime six. */
const ISO = /^%Y-%m-%d(?:[ T]%H:%M:%S(?:\.%f)?Z?)?$/;

/** The shape of the texts that DuckDB can read with these parts, and the SQL that reads one. */
function readerOf(parts: readonly PatternPart[]) {
  const piecesFor = (mostFraction: number) => parts.map((part, index) => pieceOf(part, parts[index + 1], mostFraction));
  if (piecesFor(6).includes(undefined)) return undefined;
  const format = piecesFor(6)
    .map((piece) => piece![0])
    .join('');
  if (format.includes('%I') !== format.includes('%p') || !format.includes('%')) return undefined;
  const isIso = ISO.test(format);
  return {
    shape: piecesFor(isIso ? 9 : 6)
      .map((piece) => piece![1])
      .join(''),
    /** For a text that ends in a zone of so many characters. */
    read(text: string, zoneLength = 0): string {
      // The cast passes over a Z after a time.
      const keepsAll = zoneLength === 0 || (zoneLength === 1 && isIso && /%[Sf]$/.test(format));
      const local = keepsAll ? text : `left(${text}, ${-zoneLength})`;
      if (isIso) return `TRY_CAST(${local} AS TIMESTAMP)`;
      return /%y/i.test(format)
        ? `try_strptime(${local}, ${quote(format)})`
        : `try_strptime('1970|' || ${local}, ${quote(`%Y|${format}`)})`;
    },
  };
}

interface ZoneForm {
  readonly shape: string;
  readonly length: number;
  /** SQL for its seconds ahead of UTC. */
  readonly offset: string;
}

/** The usual spellings of a zone at the end of a text, if the part is one. */
function zoneForms(part: PatternPart | undefined, text: string): ZoneForm[] | undefined {
  if (part?.kind !== 'field') return undefined;
  if (part.letter === 'z' || part.letter === 'V') return [{ shape: '(?:UTC|GMT)', length: 3, offset: '0' }];
  if (!isOffset(part)) return undefined;
  const { separator, zulu, minutes } = offsetStyle(part);
  const hours = '[+-](?:0\\d|1[0-7])';
  const length = '+hhmm'.length + separator.length;
  const number = (sql: string) => `CAST(${sql} AS INTEGER)`;
  const offset = `${number(`${text}[-${length}:-${length - 2}]`)} * 3600 + ${number(`${text}[-${length}] || ${text}[-2:]`)} * 60`;
  return [
    ...(zulu ? [{ shape: 'Z', length: 1, offset: '0' }] : []),
    { shape: `${hours}${separator}[0-5]\\d`, length, offset },
    ...(minutes === 'optional' ? [{ shape: hours, length: 3, offset: `${number(`${text}[-3:]`)} * 3600` }] : []),
  ];
}

const MOST_SECTIONS = 3;

/** The pattern with and without each optional section, if a text can fit only one of these. */
function variantsOf(parts: readonly PatternPart[]): (readonly PatternPart[])[] {
  const marks = parts.flatMap((part, index) => (part.kind === 'open' ? [markOf(parts[index + 1]!)] : []));
  const isClear = !marks.includes(undefined) && new Set(marks).size === marks.length;
  return isClear && marks.length <= MOST_SECTIONS ? expanded(parts) : [];
}

/** What shows that a section which begins with this part is there. */
function markOf(part: PatternPart): string | undefined {
  if (part.kind === 'text') return part.text[0] === '-' ? '+' : part.text[0];
  return part.kind === 'field' && isOffset(part) ? '+' : undefined;
}

function expanded(parts: readonly PatternPart[]): (readonly PatternPart[])[] {
  const start = parts.findIndex(({ kind }) => kind === 'open');
  if (start < 0) return [parts];
  let end = start;
  for (let depth = 1; depth > 0; ) depth += { open: 1, close: -1, text: 0, field: 0 }[parts[++end]!.kind];
  return [parts.toSpliced(end, 1).toSpliced(start, 1), parts.toSpliced(start, end - start + 1)].flatMap(expanded);
}

/** Text of any other shape, such as a signed year, is left to `rest`. */
export function byStrptime(text: string, pattern: readonly PatternPart[], finish: Finish, rest: string): string {
  const branch = (shape: string, value: string) => `WHEN regexp_full_match(${text}, ${quote(shape)}) THEN ${value}`;
  const branches = variantsOf(pattern).flatMap((parts) => {
    const zones = zoneForms(parts.at(-1), text);
    const reader = readerOf(zones ? parts.slice(0, -1) : parts);
    if (!reader) return [];
    if (!zones) return branch(reader.shape, finish(reader.read(text)));
    return zones.map(({ shape, length, offset }) =>
      branch(reader.shape + shape, finish(reader.read(text, length), offset)),
    );
  });
  return branches.length > 0 ? `(CASE ${branches.join(' ')} ELSE ${rest} END)` : rest;
}
