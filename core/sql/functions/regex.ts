import { quote } from '../duckdb/syntax.ts';
import type { Expression } from '../expression.ts';
import type { Emitter, Script } from '../lowering.ts';
import {
  allMatches,
  describeFault,
  firstMatch,
  groupText,
  readReplacement,
  regexOf,
  replaceMatches,
  splitAtMatches,
} from '../regex/matching.ts';
import { RegexFault } from '../regex/syntax.ts';
import { type Regex, translateRegex } from '../regex/translate.ts';
import { arrayOf, BOOLEAN, type DataType, INT, STRING } from '../types.ts';
import type { CallSite, Family, ScalarFunction } from './definition.ts';
import { asInt, knownNumber, knownText, when } from './guards.ts';
import { byScript, define, optional, type Parameter, requireConstant } from './signature.ts';

/** DuckDB takes the number of a group as one digit. */
const MAX_NATIVE_GROUP = 9;

/** SQL for the text, with the pattern quoted for RE2. */
type Native = (text: string, pattern: string, emit: Emitter) => string;

function checkedRegex(site: CallSite, pattern: string): Regex {
  try {
    return translateRegex(pattern);
  } catch (error) {
    if (!(error instanceof RegexFault)) throw error;
    if (error.valid) site.refuse(describeFault(pattern, error));
    return site.reject('INVALID_PARAMETER_VALUE.PATTERN', `${site.name} cannot use ${describeFault(pattern, error)}.`);
  }
}

/**
 * A function of a text, a pattern and perhaps more. `run` is its meaning. `shortcut` offers DuckDB's own function for
 * a constant pattern that RE2 reads as Java does.
 */
function matcher(
  more: readonly Parameter[],
  returns: DataType,
  run: Script['run'],
  shortcut: (regex: Regex, more: readonly Expression[], site: CallSite) => Native | false,
): ScalarFunction {
  return define(
    [STRING, STRING, ...more],
    (args, site) => {
      const slow = byScript(args, returns, run);
      const pattern = knownText(args[1]);
      const regex = pattern === undefined ? undefined : checkedRegex(site, pattern);
      const native = regex && shortcut(regex, args.slice(2), site);
      if (!native || regex.re2 === undefined) return slow;
      const { re2, exceptions } = regex;
      return {
        type: returns,
        lower(values, emit) {
          const fast = native(values[0]!, quote(re2), emit);
          return exceptions
            ? when(`regexp_matches(${values[0]}, ${quote(exceptions)})`, slow.lower(values, emit), fast)
            : fast;
        },
      };
    },
    { scripted: true },
  );
}

function nativeGroup(regex: Regex, arg: Expression | undefined): number | undefined {
  const index = arg ? (knownNumber(arg) ?? -1) : 1;
  return index >= 0 && index <= Math.min(regex.groupCount, MAX_NATIVE_GROUP) ? index : undefined;
}

const rlike = matcher(
  [],
  BOOLEAN,
  (text: string, pattern: string) => firstMatch(text, regexOf(pattern)) !== null,
  () => (text, pattern) => `regexp_matches(${text}, ${pattern})`,
);

const extract = matcher(
  [optional(INT)],
  STRING,
  (text: string, pattern: string, index = 1) => {
    const match = firstMatch(text, regexOf(pattern));
    return match ? groupText(match, index, regexOf(pattern)) : '';
  },
  (regex, [index]) => {
    const group = nativeGroup(regex, index);
    return group !== undefined && ((text, pattern) => `regexp_extract(${text}, ${pattern}, ${group})`);
  },
);

const extractAll = matcher(
  [optional(INT)],
  arrayOf(STRING),
  (text: string, pattern: string, index = 1) =>
    allMatches(text, regexOf(pattern)).map((match) => groupText(match, index, regexOf(pattern))),
  (regex, [index]) => {
    const group = nativeGroup(regex, index);
    if (group === undefined || regex.matchesEmpty) return false;
    return (text, pattern, emit) =>
      `list_transform(regexp_extract_all(${text}, ${pattern}, ${group}), ${emit.lambda((found) => `coalesce(${found}, '')`)})`;
  },
);

/** A pattern that is only text: no special character, or one that is escaped. */
const PLAIN_TEXT = /^(?:[^\\^$.|?*+()[\]{}]|\\[^A-Za-z\d])+$/;

/** The text that the call's pattern stands for, if it is no more than that. */
function plainText(site: CallSite): string | undefined {
  const written = knownText(site.args[1]) ?? '';
  return PLAIN_TEXT.test(written) ? written.replace(/\\(.)/gs, '$1') : undefined;
}

const replace = matcher([STRING, optional(INT)], STRING, replaceMatches, (regex, [replacement, position], site) => {
  const template = knownText(replacement);
  const parts = template === undefined ? undefined : readReplacement(template, regex);
  if (!parts || (position && knownNumber(position) !== 1)) return false;
  if (parts.some((part) => typeof part === 'number' && part > MAX_NATIVE_GROUP)) return false;
  // RE2 passes over an empty match right after another match. That shows only if it would be replaced by something.
  const addsText = parts.some((part) => typeof part === 'string' && part !== '');
  if (regex.matchesEmpty && !regex.onlyEmpty && addsText) return false;
  const [plain, { runs }] = [plainText(site), regex];
  if (plain && parts.every((part) => typeof part === 'string')) {
    return (text) => `replace(${text}, ${quote(plain)}, ${quote(parts.join(''))})`;
  }
  // Each match costs a search, so characters are removed a run at a time.
  if (template === '' && runs) return (text) => `regexp_replace(${text}, ${quote(runs)}, '', 'g')`;
  const rewrite = parts
    .map((part) => (typeof part === 'number' ? `\\${part}` : part.replaceAll('\\', '\\\\')))
    .join('');
  return (text, pattern) => `regexp_replace(${text}, ${pattern}, ${quote(rewrite)}, 'g')`;
});

const regexpReplace: ScalarFunction = {
  ...replace,
  bind(site) {
    const position = site.args[3] && requireConstant(site, site.args[3], 'position');
    if (position !== undefined && position !== null && Number(position) < 1) {
      site.reject('DATATYPE_MISMATCH.VALUE_OUT_OF_RANGE', 'The position of regexp_replace counts from 1.');
    }
    return replace.bind(site);
  },
};

const split = matcher([optional(INT)], arrayOf(STRING), splitAtMatches, (regex, [limit], site) => {
  const most = limit ? knownNumber(limit) : 0;
  const plain = plainText(site);
  if (most === undefined) return false;
  if (most > 0)
    return plain !== undefined && most > 1 && ((text, _, emit) => splitAtMost(text, quote(plain), most, emit));
  if (plain || knownText(site.args[1]) === '') return (text) => `string_split(${text}, ${quote(plain ?? '')})`;
  // DuckDB searches each remainder afresh, so an anchor would match there too.
  return !regex.matchesEmpty && !regex.anchored && ((text, pattern) => `string_split_regex(${text}, ${pattern})`);
});

function splitAtMost(text: string, separator: string, most: number, emit: Emitter): string {
  return emit.share(`string_split(${text}, ${separator})`, (pieces) => {
    const last = `array_to_string(${pieces}[${most}:], ${separator})`;
    return when(`len(${pieces}) > ${most}`, `list_append(${pieces}[:${most - 1}], ${last})`, pieces);
  });
}

export const regex: Family = {
  rlike,
  regexp: rlike,
  regexp_like: rlike,
  regexp_extract: extract,
  regexp_extract_all: extractAll,
  regexp_replace: regexpReplace,
  regexp_substr: matcher(
    [],
    STRING,
    (text: string, pattern: string) => firstMatch(text, regexOf(pattern))?.[0] || null,
    () => (text, pattern) => `nullif(regexp_extract(${text}, ${pattern}), '')`,
  ),
  // Spark takes a group's number, but always gives the place of the whole match, in UTF-16 units.
  regexp_instr: matcher(
    [optional(INT)],
    INT,
    (text: string, pattern: string) => (firstMatch(text, regexOf(pattern))?.index ?? -1) + 1,
    () => false,
  ),
  regexp_count: matcher(
    [],
    INT,
    (text: string, pattern: string) => allMatches(text, regexOf(pattern)).length,
    ({ matchesEmpty }) => !matchesEmpty && ((text, pattern) => asInt(`len(regexp_extract_all(${text}, ${pattern}))`)),
  ),
  split,
};
