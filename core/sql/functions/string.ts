import { RunError } from '../../errors.ts';
import { coerce } from '../coercion.ts';
import { quote } from '../duckdb/syntax.ts';
import type { Expression } from '../expression.ts';
import type { Emitter, Script } from '../lowering.ts';
import { withAsciiDigits } from '../text/java-digits.ts';
import { arrayOf, BIGINT, BINARY, BOOLEAN, INT, STRING } from '../types.ts';
import { ofBytes } from './bytes.ts';
import type { Family, ScalarFunction } from './definition.ts';
import { asBigint, asInt, atLeast, knownNumber, knownText, unlessNull, when } from './guards.ts';
import {
  byArity,
  byScript,
  byType,
  define,
  exactly,
  oneOf,
  optional,
  repeated,
  requireConstant,
  scalar,
  scripted,
} from './signature.ts';

const MAX_INT = 2 ** 31 - 1;
const TEXT_OR_BYTES = oneOf(STRING, BINARY);

/** Spark takes the form for bytes only if none of the texts is a string. */
function orBytes(forBytes: ScalarFunction, forText: ScalarFunction, texts = [0, 1]): ScalarFunction {
  return {
    ...forBytes,
    bind(site) {
      const allBytes = texts.every((position) => (site.args[position]?.type ?? BINARY).kind === 'binary');
      return (allBytes ? forBytes : forText).bind(site);
    },
  };
}

/**
 * DuckDB maps one letter to one letter. These are the blocks that hold the letters for which Java does more
 * (ß, İ, a final Σ, ligatures) or which change between versions of Unicode.
 */
const SPECIAL_CASING = quote(
  '[\\x{DF}\\x{130}\\x{149}\\x{180}-\\x{3FF}\\x{460}-\\x{1FFF}\\x{2100}-\\x{2DFF}\\x{A640}-\\x{ABFF}\\x{FB00}-\\x{FB17}\\x{10000}-\\x{1EFFF}]',
);

const CASINGS: Readonly<Record<'upper' | 'lower', Script>> = {
  upper: { parameters: [STRING], returns: STRING, run: (text: string) => text.toUpperCase() },
  lower: { parameters: [STRING], returns: STRING, run: (text: string) => text.toLowerCase() },
};

export function changeCase(casing: 'upper' | 'lower', text: string, emit: Emitter): string {
  const special = `strlen(${text}) <> length(${text}) AND regexp_matches(${text}, ${SPECIAL_CASING})`;
  return when(special, emit.script(CASINGS[casing], text), `${casing}(${text})`);
}

const upper = scalar([STRING], STRING, ([text], emit) => changeCase('upper', text!, emit));
const lower = scalar([STRING], STRING, ([text], emit) => changeCase('lower', text!, emit));

function measure(ofText: string, factor = 1): ScalarFunction {
  return define([TEXT_OR_BYTES], ([{ type }]) => ({
    type: INT,
    lower([value]) {
      const size = `${type.kind === 'binary' ? 'octet_length' : ofText}(${value})`;
      return asInt(factor === 1 ? size : `${size} * ${factor}`);
    },
  }));
}

/** Positions count from 1, or from the end when negative. What lies before the start uses up some of the length. */
function cut(text: string, position: string, length = `${MAX_INT}`): string {
  const start = when(`${position} < 0`, `length(${text}) + ${position} + 1`, atLeast(1, asBigint(position)));
  const kept = `${asBigint(length)} + ${when(`${start} < 1`, `${start} - 1`, '0')}`;
  return `substring(${text}, ${atLeast(1, start)}, ${atLeast(0, kept)})`;
}

const substring = byType(
  { binary: ofBytes.substring },
  define([STRING, INT, optional(INT)], ([, position, length]) => {
    const isPlain = (arg: Expression | undefined) => !arg || (knownNumber(arg) ?? 0) > 0;
    return {
      type: STRING,
      lower: (args) =>
        isPlain(position) && isPlain(length) ? `substring(${args.join(', ')})` : cut(args[0]!, args[1]!, args[2]),
    };
  }),
);

/** DuckDB's own default strips every kind of space. It reads the whole text, so one that is bare is kept from it. */
function withoutSpaces(name: string, text: string): string {
  const ends = [name !== 'rtrim' && `starts_with(${text}, ' ')`, name !== 'ltrim' && `ends_with(${text}, ' ')`];
  return when(ends.filter(Boolean).join(' OR '), `${name}(${text}, ' ')`, text);
}

/** With two arguments, Spark takes the characters first. */
const trimmer = (name: string): ScalarFunction =>
  byArity({
    1: scalar([STRING], STRING, ([text]) => withoutSpaces(name, text!)),
    2: scalar([STRING, STRING], STRING, ([characters, text]) => `${name}(${text}, ${characters})`),
  });

const padder = (name: 'lpad' | 'rpad'): ScalarFunction =>
  orBytes(
    ofBytes[name],
    scalar([STRING, INT, optional(STRING)], STRING, ([text, length, padding = "' '"]) => {
      const width = atLeast(0, length!);
      return when(`${padding} = ''`, `left(${text}, ${width})`, `${name}(${text}, ${width}, ${padding})`);
    }),
    [0, 2],
  );

/** A negative start counts from the end and searches backwards. Occurrences may overlap. */
function findOccurrence(text: string, part: string, start: number, occurrence = 1): number {
  if (occurrence < 1) {
    throw new RunError(`instr counts occurrences from 1, so there is no occurrence ${occurrence}.`, {
      errorClass: 'INVALID_PARAMETER_VALUE.OCCURRENCE',
    });
  }
  if (part === '') return 1;
  const characters = [...text];
  if (start === 0 || Math.abs(start) > characters.length) return 0;
  let index = characters.slice(0, start > 0 ? start - 1 : start).join('').length - Math.sign(start);
  for (let left = occurrence; left > 0; left--) {
    index = start > 0 ? text.indexOf(part, index + 1) : index > 0 ? text.lastIndexOf(part, index - 1) : -1;
    if (index < 0) return 0;
  }
  return [...text.slice(0, index)].length + 1;
}

const instr = define(
  [STRING, STRING, optional(INT), optional(INT)],
  (args) =>
    args[2]
      ? byScript(args, INT, findOccurrence)
      : { type: INT, lower: ([text, part]) => asInt(`instr(${text}, ${part})`) },
  { scripted: true },
);

const elt = define([INT, TEXT_OR_BYTES, repeated(TEXT_OR_BYTES)], ([index, ...choices]) => {
  const type = choices.every((choice) => choice.type.kind === 'binary') ? BINARY : STRING;
  return {
    args: [index, ...choices.map((choice) => coerce(choice, type))],
    type,
    lower([position, ...values], emit) {
      const message = `elt has choices 1 to ${values.length}, and no choice {}.`;
      return when(
        ...values.flatMap((value, offset) => [`${position} = ${offset + 1}`, value]),
        `${position} IS NOT NULL`,
        emit.fail('INVALID_ARRAY_INDEX', message, position!),
      );
    },
  };
});

const overlayOfEither = byType(
  { binary: ofBytes.overlay },
  scalar([STRING, STRING, INT, optional(INT)], STRING, ([text, patch, position, count = '-1']) => {
    const replaced = when(`${count} < 0`, `length(${patch})`, count);
    return `(${cut(text!, '1', `(${position} - 1)`)} || ${patch} || ${cut(text!, `(${position} + ${replaced})`)})`;
  }),
);

const overlay: ScalarFunction = {
  ...overlayOfEither,
  bind(site) {
    const [first, second] = site.args.map((arg) => arg.type.kind === 'binary');
    if (second !== undefined && first !== second) {
      site.reject(
        'DATATYPE_MISMATCH.DATA_DIFF_TYPES',
        'overlay takes two strings or two binary values, not one of each.',
      );
    }
    return overlayOfEither.bind(site);
  },
};

const locate = scalar([STRING, STRING, optional(INT)], INT, ([part, text, start]) => {
  if (start === undefined) return asInt(`instr(${text}, ${part})`);
  const found = `instr(substring(${text}, ${start}), ${part})`;
  const position = when(`${start} < 1`, '0', `${part} = ''`, '1', `${found} = 0`, '0', `${found} + ${start} - 1`);
  return asInt(when(`${start} IS NULL`, '0', unlessNull([part, text], position)));
});

const concatWs = define([STRING, repeated(oneOf(arrayOf(STRING), STRING))], ([, ...parts]) => ({
  type: STRING,
  lower([separator, ...values], emit) {
    if (values.length === 0) return `left(${separator}, 0)`;
    const flat = values.map((value, index) =>
      parts[index]!.type.kind === 'array' ? joinPresent(value, separator!, emit) : value,
    );
    return `concat_ws(${separator}, ${flat.join(', ')})`;
  },
}));

/** Joins the strings of a list that are not NULL. With none, the result is NULL. */
export function joinPresent(list: string, separator: string, emit: Emitter): string {
  // DuckDB's string_agg wants a constant separator, so each element is given its own and the first is cut off.
  const prefixed = `list_transform(${list}, ${emit.lambda((element) => `${separator} || ${element}`)})`;
  return `substring(list_aggregate(${prefixed}, 'string_agg', ''), length(${separator}) + 1)`;
}

const splitPart = scalar([STRING, STRING, INT], STRING, ([text, delimiter, part], emit) =>
  unlessNull(
    [text, delimiter, part],
    when(
      `${part} = 0`,
      emit.fail('INVALID_INDEX_OF_ZERO', 'split_part counts from 1, or from -1 at the end. There is no part 0.'),
      `${delimiter} = ''`,
      when(`${part} IN (1, -1)`, text!, "''"),
      `split_part(${text}, ${delimiter}, ${part})`,
    ),
  ),
);

/** Occurrences may overlap, as they do in Spark. */
function cutAtOccurrence(text: string, delimiter: string, count: number): string {
  if (delimiter === '' || count === 0) return '';
  let index = count > 0 ? -1 : text.length;
  for (let left = Math.abs(count); left > 0; left--) {
    index = count > 0 ? text.indexOf(delimiter, index + 1) : index > 0 ? text.lastIndexOf(delimiter, index - 1) : -1;
    if (index < 0) return text;
  }
  return count > 0 ? text.slice(0, index) : text.slice(index + delimiter.length);
}

/** Whether two occurrences of the text can overlap. */
const overlapsItself = (text: string): boolean => /^(.+).*\1$/s.test(text);

const substringIndex = define(
  [STRING, STRING, INT],
  (args) => {
    const [delimiter, count] = [knownText(args[1]), knownNumber(args[2])];
    if (!delimiter || !count || overlapsItself(delimiter)) return byScript(args, STRING, cutAtOccurrence);
    return {
      type: STRING,
      lower([text]) {
        if (Math.abs(count) === 1) return unlessNull([text], `split_part(${text}, ${quote(delimiter)}, ${count})`);
        const pieces = `string_split(${text}, ${quote(delimiter)})[${count > 0 ? `:${count}` : `${count}:`}]`;
        return `array_to_string(${pieces}, ${quote(delimiter)})`;
      },
    };
  },
  { scripted: true },
);

/** The letters whose capital at the start of a word is not their upper case. */
const TITLE_CASE: Readonly<Record<string, string>> = { ǆ: 'ǅ', ǉ: 'ǈ', ǌ: 'ǋ', ǳ: 'ǲ' };

function titleCase(word: string): string {
  const lowered = word.toLowerCase();
  // Before ß, each letter has one capital, which is its upper case.
  if (word < 'ß') return word.charAt(0).toUpperCase() + lowered.slice(1);
  const [first = ''] = word;
  const [capital = '', ...rest] = TITLE_CASE[first.toLowerCase()] ?? first.toUpperCase();
  return capital + rest.join('').toLowerCase() + lowered.slice(first.toLowerCase().length);
}

const initcap = scalar([STRING], STRING, ([text], emit) => {
  const run = (words: string) => words.split(' ').map(titleCase).join(' ');
  const capitalised = emit.lambda((word) => `upper(left(${word}, 1)) || lower(substring(${word}, 2))`);
  return when(
    `strlen(${text}) <> length(${text})`,
    emit.script({ parameters: [STRING], returns: STRING, run }, text!),
    `array_to_string(list_transform(string_split(${text}, ' '), ${capitalised}), ' ')`,
  );
});

/** Upper case, lower case, digits and the rest. */
const MASKED = /(\p{Uppercase})|(\p{Lowercase})|(\p{Nd})|./gsu;
const DEFAULT_MASKS = ['X', 'x', 'n', null];

const MASK = optional(exactly(STRING));

const mask = define(
  [exactly(STRING), MASK, MASK, MASK, MASK],
  ([, ...given], site) => {
    const [capital, small, digit, other] = DEFAULT_MASKS.map((fallback, index) => {
      const value = given[index] ? (requireConstant(site, given[index], 'replacement') as string | null) : fallback;
      if (value === null || [...value].length === 1) return value;
      return site.reject('DATATYPE_MISMATCH.INPUT_SIZE_NOT_ONE', `mask replaces with one character, not '${value}'.`);
    });
    const maskOf = (character: string) =>
      character.replace(
        MASKED,
        (found, isCapital, isSmall, isDigit) =>
          (isCapital ? capital : isSmall ? small : isDigit ? digit : other) ?? found,
      );
    const ofAscii = Array.from({ length: 128 }, (_, code) => maskOf(String.fromCharCode(code)));
    const run = (text: string) => {
      let masked = '';
      for (const character of text) masked += ofAscii[character.charCodeAt(0)] ?? maskOf(character);
      return masked;
    };
    return {
      type: STRING,
      lower: ([text], emit) => emit.script({ parameters: [STRING], returns: STRING, run }, text!),
    };
  },
  { scripted: true },
);

function passesLuhn(given: string): boolean {
  const text = withAsciiDigits(given);
  if (!/^\d+$/.test(text)) return false;
  const weighted = [...text].reverse().map((digit, index) => Number(digit) * (1 + (index % 2)));
  return weighted.reduce((sum, value) => sum + (value > 9 ? value - 9 : value), 0) % 10 === 0;
}

const test = (name: string): ScalarFunction => scalar([STRING, STRING], BOOLEAN, name);
const length = measure('length');
const character = scalar([BIGINT], STRING, ([code]) => when(`${code} < 0`, "''", `chr(${asInt(`${code} % 256`)})`));

export const string: Family = {
  upper,
  ucase: upper,
  lower,
  lcase: lower,
  initcap,
  length,
  len: length,
  char_length: length,
  character_length: length,
  octet_length: measure('strlen'),
  bit_length: measure('strlen', 8),
  substring,
  substr: substring,
  left: byType(
    { binary: ofBytes.left },
    scalar([STRING, INT], STRING, ([text, count]) => `left(${text}, ${atLeast(0, count!)})`),
  ),
  right: scalar([STRING, INT], STRING, ([text, count]) => `right(${text}, ${atLeast(0, count!)})`),
  trim: trimmer('trim'),
  ltrim: trimmer('ltrim'),
  rtrim: trimmer('rtrim'),
  btrim: scalar([STRING, optional(STRING)], STRING, ([text, characters = "' '"]) => `trim(${text}, ${characters})`),
  lpad: padder('lpad'),
  rpad: padder('rpad'),
  concat_ws: concatWs,
  repeat: scalar([STRING, INT], STRING, 'repeat'),
  space: scalar([INT], STRING, ([count]) => `repeat(' ', ${count})`),
  replace: scalar(
    [STRING, STRING, optional(STRING)],
    STRING,
    ([text, from, to = "''"]) => `replace(${text}, ${from}, ${to})`,
  ),
  translate: scalar([STRING, STRING, STRING], STRING, 'translate'),
  overlay,
  instr,
  locate,
  position: locate,
  contains: orBytes(ofBytes.contains, test('contains')),
  startswith: orBytes(ofBytes.startswith, test('starts_with')),
  endswith: orBytes(ofBytes.endswith, test('ends_with')),
  split_part: splitPart,
  substring_index: substringIndex,
  ascii: scalar([STRING], INT, 'ascii'),
  chr: character,
  char: character,
  elt,
  find_in_set: scalar([STRING, STRING], INT, ([item, items]) =>
    unlessNull([item, items], asInt(`coalesce(list_position(string_split(${items}, ','), ${item}), 0)`)),
  ),
  quote: scalar([STRING], STRING, ([text]) => `('''' || replace(${text}, '''', ${quote("\\'")}) || '''')`),
  mask,
  luhn_check: scripted([STRING], BOOLEAN, passesLuhn),
};
