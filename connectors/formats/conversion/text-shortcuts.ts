// Cheap readings of the usual spellings, in DuckDB's SQL. Each takes only texts that the type's rule takes.

import { type DataType, type DecimalType, duckType, type Emitter, quote, toInstant } from '../../../core/kit.ts';
import { BEFORE_ZONE, LOCAL_TIME, type Origin, ruleOf, type TextConversion } from './text-rules.ts';
import { DOUBLE_DIGITS } from './value-profile.ts';

export interface Shortcuts {
  /** The `WHEN ... THEN ...` of a CASE. */
  readonly branches: string;
  /** A text that takes a branch has a value. That saves a `coalesce`, which costs as much as a cast. */
  readonly neverNull: boolean;
}

export const matches = (text: string, pattern: string): string => `regexp_full_match(${text}, ${quote(pattern)})`;
export const tryCast = (text: string, type: DataType): string => `TRY_CAST(${text} AS ${duckType(type)})`;

/** A glob takes half the time of a regular expression. In the shape, `#` is a digit. */
const fitsGlob = (text: string, shape: string) => `${text} GLOB ${quote(shape.replaceAll('#', '[0-9]'))}`;

/** Between these digits and dashes, the cast takes nothing but a month and a day of two digits each. */
const DATE_SHAPE = '####-??-?#';
const SECONDS_SHAPE = '####-??-##[ T]##:[0-5]#:[0-5]#';
const SECONDS_LENGTH = 'yyyy-MM-dd HH:mm:ss'.length;

export const SECONDS_PATTERN = String.raw`\d\d\d\d-\d\d-\d\d[ T](?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,6})?`;

export function shortcuts(
  text: string,
  type: DataType,
  conversion: TextConversion & { readonly emit: Emitter },
): Shortcuts | undefined {
  if (ruleOf(type, conversion).kind === 'datetime') return undefined;
  const cast = tryCast(text, type);
  const sure = (test: string) => ({ branches: `WHEN ${test} THEN ${cast}`, neverNull: true });
  switch (type.kind) {
    case 'tinyint':
    case 'smallint':
    case 'int':
    case 'bigint':
      return sure(`CAST(${cast} AS VARCHAR) = ${text}`);
    case 'float':
    case 'double':
      return sure(`strlen(${text}) <= ${DOUBLE_DIGITS} AND ${matches(text, String.raw`-?(?:0|[1-9]\d*)(?:\.\d*)?`)}`);
    case 'decimal':
      return sure(matches(text, decimalShape(type, conversion.origin)));
    case 'boolean': {
      const branch = (word: string) =>
        `WHEN ${text} = '${word}' OR ${text} = '${word[0]!.toUpperCase()}${word.slice(1)}' OR ${text} = '${word.toUpperCase()}' THEN ${word}`;
      return { branches: `${branch('true')} ${branch('false')}`, neverNull: true };
    }
    case 'date':
      return { branches: `WHEN ${fitsGlob(text, DATE_SHAPE)} THEN ${cast}`, neverNull: false };
    case 'timestamp_ntz':
      return { branches: `WHEN ${isTime(text, '', LOCAL_TIME)} THEN ${cast}`, neverNull: false };
    case 'timestamp': {
      const local = tryCast(`${text}[:-7]`, type);
      const offset = `CAST(${text}[-6:-4] AS INTEGER) * 60 + CAST(${text}[-6] || ${text}[-2:] AS INTEGER)`;
      const branches = [
        `WHEN ends_with(${text}, 'Z') THEN CASE WHEN ${isTime(text, 'Z', `${BEFORE_ZONE}Z`)} THEN ${cast} END`,
        `WHEN ${isTime(text, '', LOCAL_TIME)} THEN ${toInstant(cast, conversion.emit)}`,
        `WHEN ${matches(text, String.raw`${SECONDS_PATTERN}[+-](?:0\d|1[0-4]):[0-5]\d`)} THEN ${local} - to_minutes(${offset})`,
      ];
      return { branches: branches.join(' '), neverNull: false };
    }
    default:
      return undefined;
  }
}

/** Numbers that lose no digit, and are within the precision. */
export function decimalShape({ precision, scale }: DecimalType, origin: Origin): string {
  const whole = precision > scale ? String.raw`(?:0|[1-9]\d{0,${precision - scale - 1}})` : '0';
  const full = String.raw`\d{${scale}}${origin === 'guessed' ? '' : '0*'}`;
  return String.raw`-?${whole}(?:\.(?:${full}${scale > 0 ? String.raw`|\d{0,${scale - 1}}` : ''}))?`;
}

/** Whole seconds and milliseconds are told by a glob. It lets the hour 24 pass, as the cast does. */
function isTime(text: string, zone: string, anyShape: string): string {
  const byGlob = ['', '.###'].map((fraction) => {
    const shape = SECONDS_SHAPE + fraction + zone;
    return `WHEN strlen(${text}) = ${SECONDS_LENGTH + fraction.length + zone.length} THEN ${fitsGlob(text, shape)}`;
  });
  return `CASE WHEN ${fitsGlob(text, '???????????24*')} THEN false ${byGlob.join(' ')} ELSE ${matches(text, anyShape)} END`;
}
