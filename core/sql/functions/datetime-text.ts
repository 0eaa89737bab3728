import { RunError, SpecError } from '../../errors.ts';
import { castNamedMoment } from '../casts/named-moment.ts';
import { coerce } from '../coercion.ts';
import { constantOf } from '../constant.ts';
import { floorDivide, MICROS_PER_SECOND } from '../datetime/calendar.ts';
import {
  formatWithPattern,
  isPrintable,
  lowerFormat,
  lowerParse,
  parseObstacle,
  readPattern,
} from '../datetime/pattern.ts';
import { quote, typedNull } from '../duckdb/syntax.ts';
import { type Expression, literal } from '../expression.ts';
import type { Emitter, Lowering } from '../lowering.ts';
import { BIGINT, DATE, type DataType, isNumeric, STRING, TIMESTAMP, TIMESTAMP_NTZ } from '../types.ts';
import type { CallSite, Family, ScalarFunction } from './definition.ts';
import { knownText, when } from './guards.ts';
import { define, exactly, oneOf, optional, typesWhere, wrongCount } from './signature.ts';

const DEFAULT_PATTERN = 'yyyy-MM-dd HH:mm:ss';

/** Gives a pattern's error the place of the call. */
function placed<Result>(site: CallSite, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof SpecError)) throw error;
    const { errorClass, message, hint } = error.diagnostics[0]!;
    return site.reject(errorClass ?? 'INVALID_DATETIME_PATTERN', [message, hint].filter(Boolean).join(' '));
  }
}

export function checkPrintable(site: CallSite, pattern: string): void {
  const parts = placed(site, () => readPattern(pattern, 'format'));
  if (parts.some((part) => part.kind === 'field' && !isPrintable(part, site.timeZone))) {
    site.refuse(`the pattern '${pattern}', which prints the name of ${site.timeZone}`);
  }
}

function formatAtRunTime(micros: bigint, pattern: string, timeZone: string): string {
  try {
    return formatWithPattern(micros, TIMESTAMP, pattern, timeZone);
  } catch (error) {
    throw error instanceof SpecError ? new RunError(error.diagnostics) : error;
  }
}

/** Prints a timestamp with the pattern, which may come from a column. */
function formatter(site: CallSite, arg: Expression | undefined): Lowering {
  const known = arg ? knownText(arg) : DEFAULT_PATTERN;
  if (known === undefined) {
    const run = (micros: bigint, pattern: string) => formatAtRunTime(micros, pattern, site.timeZone);
    return (values, emit) => emit.script({ parameters: [TIMESTAMP, STRING], returns: STRING, run }, ...values);
  }
  checkPrintable(site, known);
  return ([value], emit) => lowerFormat(value!, TIMESTAMP, known, emit);
}

type Conversion = (value: string, emit: Emitter) => string;

/** Reads text with a pattern. Text that does not fit fails the run, unless `safe`. */
export function patternParser(site: CallSite, arg: Expression, type: DataType, safe: boolean): Conversion {
  const pattern = (constantOf(arg) ?? site.refuse(`${site.name} with a pattern that is not a constant`)).value as
    | string
    | null;
  if (pattern === null) return () => typedNull(type);
  const obstacle = placed(site, () => parseObstacle(pattern));
  if (obstacle) site.refuse(`${site.name} with '${pattern}', a pattern with ${obstacle}`);
  return (text, emit) => {
    const parsed = lowerParse(text, type, pattern, emit);
    if (safe) return parsed;
    const message = "The text '{}' does not fit the pattern '{}'. Use try_to_timestamp to have NULL instead.";
    return `coalesce(${parsed}, ${when(`${text} IS NOT NULL`, emit.fail('CANNOT_PARSE_TIMESTAMP', message, text, quote(pattern)))})`;
  };
}

const TEXT_OR_DATETIME = oneOf(STRING, DATE, TIMESTAMP, TIMESTAMP_NTZ);

/** Without a pattern, this is a cast. A date or a timestamp needs no pattern, and ignores one. */
function converter(type: DataType, safe = false): ScalarFunction {
  const input = type === TIMESTAMP ? oneOf(TEXT_OR_DATETIME, typesWhere('a number', isNumeric)) : TEXT_OR_DATETIME;
  return define([input, optional(STRING)], ([given, pattern], site) => {
    const moment = !pattern && castNamedMoment(given, type, site);
    if (moment) return moment;
    const source = pattern && isNumeric(given.type) ? coerce(given, STRING) : given;
    if (!pattern) return { type, lower: ([value], emit) => emit.cast(value!, source.type, type, safe) };
    if (source.type.kind !== 'string') {
      // Beside a pattern, Spark takes a timestamp_ntz for a time in UTC, and gives one as such.
      const [from, to] = [source.type, type].map((each) => (each.kind === 'date' ? DATE : TIMESTAMP));
      return { type, lower: ([value], emit) => emit.cast(value!, from!, to!, safe) };
    }
    // Only a zone in the text can make the session's date differ from the one that is written.
    const parsed = type === DATE && /[XxZVz]/.test(knownText(pattern) ?? '') ? TIMESTAMP : type;
    const parse = patternParser(site, pattern, parsed, safe);
    return { args: [source, pattern], type, lower: ([text], emit) => emit.cast(parse(text!, emit), parsed, type) };
  });
}

const UNIX_SOURCE = oneOf(exactly(STRING), exactly(DATE), exactly(TIMESTAMP), exactly(TIMESTAMP_NTZ));

const unixTimestamp = define([optional(UNIX_SOURCE), optional(exactly(STRING))], ([source, pattern], site) => {
  if (!source) {
    if (site.name === 'to_unix_timestamp') wrongCount(site, '1 or 2');
    const settled = floorDivide(site.now, MICROS_PER_SECOND);
    return { type: BIGINT, settled, lower: () => `CAST(${settled} AS BIGINT)` };
  }
  const { type } = source;
  const convert: Conversion =
    type.kind === 'string'
      ? patternParser(site, pattern ?? literal(DEFAULT_PATTERN, STRING), TIMESTAMP, false)
      : (value, emit) => (type.kind === 'date' ? emit.cast(value, DATE, TIMESTAMP) : value);
  return { type: BIGINT, lower: ([value], emit) => `(epoch_us(${convert(value!, emit)}) // 1000000)` };
});

export const datetimeText: Family = {
  date_format: define([TIMESTAMP, STRING], ([, pattern], site) => ({ type: STRING, lower: formatter(site, pattern) })),
  from_unixtime: define([BIGINT, optional(STRING)], ([, pattern], site) => {
    const format = formatter(site, pattern);
    return {
      type: STRING,
      lower: ([seconds, ...rest], emit) => format([`make_timestamp(${seconds} * 1000000)`, ...rest], emit),
    };
  }),
  to_date: converter(DATE),
  try_to_date: converter(DATE, true),
  to_timestamp: converter(TIMESTAMP),
  try_to_timestamp: converter(TIMESTAMP, true),
  to_timestamp_ltz: converter(TIMESTAMP),
  to_timestamp_ntz: converter(TIMESTAMP_NTZ),
  unix_timestamp: unixTimestamp,
  to_unix_timestamp: unixTimestamp,
};
