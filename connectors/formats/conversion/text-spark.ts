// What read/text-values.ts does in DuckDB's SQL, in Spark's.
import { type DataType, isNumeric, quoteText, typeDdl } from '../../../core/kit.ts';
import { failure, matches } from '../../files/cluster/read/reader.ts';
import type { SourceOptions } from '../../files/read/options.ts';
import { thousandsPatterns } from '../../files/read/thousands.ts';
import {
  DATE_PATTERN,
  DOUBLE_DIGITS,
  NOT_FINITE_PATTERN,
  NUMBER_PATTERN,
  OFFSET_PATTERN,
  TIME_PATTERN,
} from '../../files/read/value-profile.ts';
import { ANY_NUMBER, type Origin, targetName } from './text-duckdb.ts';

export interface Conversion {
  readonly origin: Origin;
  readonly options: SourceOptions;
  readonly decimalComma?: boolean;
}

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
  { options }: Conversion,
): string {
  if (fits === 'true') return value;
  const refusal = failure([
    'the value "',
    { sql: shown },
    `" in the column ${column} cannot be read as ${targetName(type, options)}.`,
  ]);
  return `CASE WHEN ${fits} THEN ${value} ELSE ${refusal} END`;
}

/** The type `void` stands for a string column of which no value has been seen. */
export function convertText(text: string, type: DataType, conversion: Conversion): Converted {
  const { origin } = conversion;
  if (type.kind === 'string' || (type.kind === 'void' && origin === 'verified')) return { value: text, fits: 'true' };
  if (type.kind === 'binary') return { value: `CAST(${text} AS binary)`, fits: 'true' };
  const blank = `coalesce(trim(${text}), '') = ''`;
  if (type.kind === 'void') return { value: origin === 'declared' ? 'NULL' : text, fits: blank };
  const bare = `trim(${isNumeric(type) ? plainNumber(text, conversion) : text})`;
  const { value, fits } = reading(bare, type, conversion);
  return { value, fits: `(${blank} OR ${value} IS NOT NULL AND ${fits})` };
}

/** A number's text with a decimal point, and no marks between thousands. */
function plainNumber(text: string, { options, decimalComma }: Conversion): string {
  const patterns = options.thousandsSeparator && thousandsPatterns(options.thousandsSeparator);
  const ungrouped = patterns
    ? `if(${matches(text, patterns.number)}, regexp_replace(${text}, ${quoteText(patterns.mark)}, ''), ${text})`
    : text;
  return decimalComma ? `translate(${ungrouped}, ',.', '.,')` : ungrouped;
}

/** The significant digits of a number's text. */
const digits = (number: string) => `trim(BOTH '0' FROM regexp_replace(${number}, '[eE].*|[^0-9]', ''))`;

function reading(text: string, type: DataType, { origin, options }: Conversion): Converted {
  const declared = origin === 'declared';
  const value = `try_cast(${text} AS ${typeDdl(type)})`;
  const castIf = (pattern: string) => ({ value, fits: matches(text, pattern) });
  const printsBack = `${digits(`CAST(${value} AS string)`)} = ${digits(text)}`;
  const parsed = (pattern: string, zoned: boolean) => ({
    value: zoned
      ? `CAST(try_to_timestamp(${text}, ${quoteText(pattern)}) AS ${type.kind})`
      : `CASE WHEN try_to_timestamp(${text}, ${quoteText(pattern)}) IS NOT NULL THEN to_timestamp_ntz(${text}, ${quoteText(pattern)}) END`,
    fits: 'true',
  });
  switch (type.kind) {
    case 'tinyint':
    case 'smallint':
    case 'int':
    case 'bigint':
      return castIf(declared ? String.raw`[+-]?\d+` : String.raw`0|-?[1-9]\d*`);
    case 'float':
    case 'double': {
      const finite = `abs(${value}) < double('Infinity')`;
      const short = `length(${text}) <= ${DOUBLE_DIGITS} AND NOT ${text} RLIKE '[eE]'`;
      const exact = origin === 'guessed' ? ` AND (${short} OR ${printsBack})` : '';
      const number = `${matches(text, declared ? ANY_NUMBER : NUMBER_PATTERN)} AND ${finite}${exact}`;
      const notFinite = matches(text, declared ? '(?i)[+-]?(?:nan|inf|infinity)' : NOT_FINITE_PATTERN);
      return { value, fits: `(${number} OR ${notFinite})` };
    }
    case 'decimal': {
      // Even a last zero would have widened an inferred scale.
      const narrow = origin === 'guessed' ? String.raw`(?!.*\.\d{${type.scale + 1}})` : '';
      return { value, fits: `${matches(text, declared ? ANY_NUMBER : narrow + NUMBER_PATTERN)} AND ${printsBack}` };
    }
    case 'boolean':
      return castIf('(?i)true|false');
    case 'date':
      if (options.dateFormat) return parsed(options.dateFormat, true);
      return castIf(declared ? String.raw`\d{4}-\d\d?-\d\d?(?:[ T]00:00(?::00(?:\.0+)?)?)?` : DATE_PATTERN);
    case 'timestamp':
    case 'timestamp_ntz': {
      if (options.timestampFormat) return parsed(options.timestampFormat, type.kind === 'timestamp');
      const local = `${DATE_PATTERN}(?:${TIME_PATTERN})?`;
      if (type.kind === 'timestamp_ntz') return castIf(local);
      const zoned = String.raw`${DATE_PATTERN}[ T]\d\d:\d\d:\d\d(?:\.\d{1,6}0{0,3})?`;
      return castIf(`${local}|${zoned}${declared ? String.raw` ?[+\-A-Z].*` : OFFSET_PATTERN}`);
    }
    default:
      return { value, fits: 'true' };
  }
}
