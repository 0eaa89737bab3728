import { type DataType, isNumeric, quoteText, typeDdl } from '../../../core/kit.ts';
import { failure, matches } from '../../files/cluster/read/reader.ts';
import {
  plainNumber,
  type Regexps,
  ruleOf,
  sameDigits,
  type TextConversion,
  targetName,
  ZERO_FRACTION,
} from './text-rules.ts';
import { DOUBLE_DIGITS } from './value-profile.ts';

const regexps: Regexps = {
  matches,
  removeAll: (text, pattern) => `regexp_replace(${text}, ${quoteText(pattern)}, '')`,
};

/** SQL that never fails. `value` means something only where `fits`, which is never NULL. */
export interface Converted {
  readonly value: string;
  readonly fits: string;
}

/** The value, or a failure that shows the text. */
export function guarded(
  { value, fits }: Converted,
  shown: string,
  type: DataType,
  column: string,
  { options, decimalComma }: TextConversion,
): string {
  if (fits === 'true') return value;
  const refusal = failure([
    'the value "',
    { sql: shown },
    `" in the column ${column} cannot be read as ${targetName(type, options, decimalComma)}.`,
  ]);
  return `CASE WHEN ${fits} THEN ${value} ELSE ${refusal} END`;
}

/** The type `void` stands for a string column of which no value has been seen. */
export function convertText(text: string, type: DataType, conversion: TextConversion): Converted {
  const { origin } = conversion;
  if (type.kind === 'string' || (type.kind === 'void' && origin === 'verified')) return { value: text, fits: 'true' };
  if (type.kind === 'binary') return { value: `CAST(${text} AS binary)`, fits: 'true' };
  const blank = `coalesce(trim(${text}), '') = ''`;
  if (type.kind === 'void') return { value: origin === 'declared' ? 'NULL' : text, fits: blank };
  const bare = `trim(${isNumeric(type) ? plainNumber(text, conversion, regexps) : text})`;
  const { value, fits } = reading(bare, type, conversion);
  return { value, fits: `(${blank} OR ${value} IS NOT NULL AND ${fits})` };
}

function reading(text: string, type: DataType, conversion: TextConversion): Converted {
  const rule = ruleOf(type, conversion);
  const value = `try_cast(${text} AS ${typeDdl(type)})`;
  const printsBack = sameDigits(`CAST(${value} AS string)`, text, regexps);
  switch (rule.kind) {
    case 'shape':
      return { value, fits: matches(text, rule.shape) };
    case 'whole':
      return {
        value: `try_cast(${regexps.removeAll(text, ZERO_FRACTION)} AS ${typeDdl(type)})`,
        fits: matches(text, rule.shape),
      };
    case 'floating': {
      const short = `length(${text}) <= ${DOUBLE_DIGITS} AND NOT ${text} RLIKE '[eE]'`;
      const exact = rule.exact ? ` AND (${short} OR ${printsBack})` : '';
      const number = `${matches(text, rule.shape)} AND abs(${value}) < double('Infinity')${exact}`;
      return { value, fits: `(${number} OR ${matches(text, rule.notFinite)})` };
    }
    case 'decimal': {
      const coarse = rule.tooFine ? ` AND NOT ${text} RLIKE ${quoteText(rule.tooFine)}` : '';
      return { value, fits: `${matches(text, rule.shape)}${coarse} AND ${printsBack}` };
    }
    case 'datetime': {
      const parsing = `${text}, ${quoteText(rule.pattern)}`;
      const parsed =
        type.kind === 'timestamp_ntz'
          ? `CASE WHEN try_to_timestamp(${parsing}) IS NOT NULL THEN to_timestamp_ntz(${parsing}) END`
          : `CAST(try_to_timestamp(${parsing}) AS ${type.kind})`;
      return { value: parsed, fits: 'true' };
    }
    case 'cast':
      return { value, fits: 'true' };
  }
}
