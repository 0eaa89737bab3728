import { SpecError } from '../../errors.ts';
import type { PlacedText } from '../../placed-text.ts';
import type { Literal } from '../expression.ts';
import { type Token, tokenize } from '../lexer.ts';

export type ParameterLookup = (name: string) => Literal | undefined;

/**
 * Puts the name that `IDENTIFIER('a' || :b)` spells in its place. It comes as tokens of quoted names, so that no value of
 * a parameter can be taken for code.
 */
export function withIdentifiers(tokens: readonly Token[], source: PlacedText, parameter?: ParameterLookup): Token[] {
  const result: Token[] = [];
  for (let index = 0; index < tokens.length; index++) {
    const token = tokens[index]!;
    const opens = token.key === 'IDENTIFIER' && tokens[index + 1]!.key === '(';
    const spelt = opens ? spelling(tokens, index + 2, source, parameter) : undefined;
    if (!spelt) result.push(token);
    else {
      index = spelt.closer;
      result.push(...namesIn(spelt.text, { start: token.start, end: tokens[index]!.end }, source));
    }
  }
  return result;
}

/** Nothing if it is more than strings and parameters, as the argument of a job's function of that name may be. */
function spelling(tokens: readonly Token[], first: number, source: PlacedText, parameter?: ParameterLookup) {
  let text = '';
  for (let index = first; ; index++) {
    const { kind, key, value, start } = tokens[index]!;
    if (kind === 'string') text += value;
    else if (key === ':' && tokens[index + 1]!.kind === 'word') {
      const name = tokens[++index]!.value;
      const given = parameter?.(name)?.value;
      if (given === undefined)
        throw new SpecError(`There is no parameter "${name}".`, {
          errorClass: 'UNBOUND_SQL_PARAMETER',
          place: source.placeOf(start),
        });
      if (typeof given !== 'string') {
        const details = { errorClass: 'NOT_A_CONSTANT_STRING.WRONG_TYPE', place: source.placeOf(start) };
        throw new SpecError(`IDENTIFIER takes strings, and parameter "${name}" is none.`, details);
      }
      text += given;
    } else if (key === ')' && index > first) return { text, closer: index };
    else if (key !== '||') return undefined;
  }
}

function namesIn(text: string, span: Pick<Token, 'start' | 'end'>, source: PlacedText): Token[] {
  const parts = tokenize(text).slice(0, -1);
  const fits = ({ kind, key }: Token, index: number) =>
    index % 2 === 1 ? key === '.' : kind === 'word' || kind === 'quoted';
  if (parts.length % 2 === 1 && parts.every(fits))
    return parts.map((part, index) => ({ ...part, ...span, ...(index % 2 === 0 && { kind: 'quoted', key: '' }) }));
  throw new SpecError(`IDENTIFIER needs a name, and '${text}' is none.`, {
    errorClass: 'PARSE_SYNTAX_ERROR',
    place: source.placeOf(span.start),
    hint: 'Put a name that has other characters than letters, digits and _ in backticks.',
  });
}
