import { RunError } from '../../errors.ts';
import { remembering, rememberingLast } from '../remembering.ts';
import { RegexFault } from './syntax.ts';
import { type Regex, translateRegex } from './translate.ts';

const MAX_CACHED = 256;

/** The translation of a pattern that is met during a run. */
export const regexOf = remembering(MAX_CACHED, (pattern: string): Regex => {
  try {
    return translateRegex(pattern);
  } catch (error) {
    if (!(error instanceof RegexFault)) throw error;
    if (error.valid) throw new RunError(`The local engine cannot run ${describeFault(pattern, error)}.`);
    throw new RunError(`Cannot use ${describeFault(pattern, error)}.`, {
      errorClass: 'INVALID_PARAMETER_VALUE.PATTERN',
    });
  }
});

export const describeFault = (pattern: string, fault: RegexFault): string =>
  `the regular expression '${pattern}', which has ${fault.message}`;

export function firstMatch(text: string, { javascript }: Regex): RegExpExecArray | null {
  javascript.lastIndex = 0;
  const match = javascript.exec(text);
  javascript.lastIndex = 0;
  return match;
}

/** `matchAll` would copy the expression for each text. */
export function allMatches(text: string, { javascript }: Regex): RegExpExecArray[] {
  const matches: RegExpExecArray[] = [];
  javascript.lastIndex = 0;
  for (let match = javascript.exec(text); match; match = javascript.exec(text)) {
    matches.push(match);
    if (match[0] === '') javascript.lastIndex += (text.codePointAt(match.index) ?? 0) > 0xffff ? 2 : 1;
  }
  return matches;
}

export function groupText(match: RegExpExecArray, index: number, regex: Regex): string {
  if (index < 0 || index > regex.groupCount) {
    throw new RunError(`The regular expression has groups 0 to ${regex.groupCount}, and no group ${index}.`, {
      errorClass: 'INVALID_PARAMETER_VALUE.REGEX_GROUP_INDEX',
      hint: 'Group 0 is the whole match.',
    });
  }
  const text = index === 0 ? match[0] : match.groups?.[`g${index}`];
  if (text === undefined && regex.fickleGroups.includes(index)) {
    throw new RunError(`The local engine cannot tell the text of group ${index}, an optional part of a repeated one.`);
  }
  return text ?? '';
}

/** A replacement as its texts and the numbers of its groups, unless Java would reject it. */
export function readReplacement(replacement: string, regex: Regex): (string | number)[] | undefined {
  const parts: (string | number)[] = [];
  for (const [token, escaped, digits, name] of replacement.matchAll(/\\(.)|\$(\d+)|\$\{(\w+)\}|[^\\$]+|./gsu)) {
    if (digits) {
      // Further digits belong to the number only while there is such a group.
      let length = 1;
      while (length < digits.length && Number(digits.slice(0, length + 1)) <= regex.groupCount) length++;
      parts.push(Number(digits.slice(0, length)), digits.slice(length));
    } else if (token === '\\' || token === '$') return undefined;
    else parts.push(name ? (regex.groupNames.get(name) ?? Infinity) : (escaped ?? token));
  }
  return parts.some((part) => typeof part === 'number' && part > regex.groupCount) ? undefined : parts;
}

const replacementOf = rememberingLast(readReplacement);

export function replaceMatches(text: string, pattern: string, replacement: string, position = 1): string {
  if (position > 1 && position > text.length) return text;
  const regex = regexOf(pattern);
  const rest = text.slice(position - 1);
  const matches = allMatches(rest, regex);
  if (matches.length === 0) return text;
  const parts = replacementOf(replacement, regex);
  if (!parts) {
    throw new RunError(`'${replacement}' is not a valid replacement for the regular expression '${pattern}'.`, {
      errorClass: 'INVALID_REGEXP_REPLACE',
      hint: 'A $ must be followed by the number of a group. Put a backslash before a plain $ or backslash.',
    });
  }
  let result = text.slice(0, position - 1);
  let done = 0;
  for (const match of matches) {
    result += rest.slice(done, match.index);
    for (const part of parts) result += typeof part === 'number' ? groupText(match, part, regex) : part;
    done = match.index + match[0].length;
  }
  return result + rest.slice(done);
}

/** Java's `String.split`, keeping empty pieces at the end. An empty pattern gives the characters. */
export function splitAtMatches(text: string, pattern: string, limit = -1): string[] {
  const pieces: string[] = [];
  let done = 0;
  for (const match of allMatches(text, regexOf(pattern))) {
    const end = match.index + match[0].length;
    if (pieces.length + 1 === limit) break;
    if (end === 0 || (pattern === '' && end === text.length)) continue;
    pieces.push(text.slice(done, match.index));
    done = end;
  }
  return [...pieces, text.slice(done)];
}
