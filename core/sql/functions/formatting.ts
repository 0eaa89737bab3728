import { RunError } from '../../errors.ts';
import { coerce } from '../coercion.ts';
import type { Datum } from '../datum.ts';
import { decimalFor } from '../decimal.ts';
import { filledTemplate, groupedNumber } from '../duckdb/number-text.ts';
import { firstOf } from '../duckdb/ways.ts';
import { type Expression, literal } from '../expression.ts';
import type { Script } from '../lowering.ts';
import { rememberingLast } from '../remembering.ts';
import { type DecimalPattern, formatByPattern, parseDecimalPattern } from '../text/decimal-format.ts';
import { type NumberTemplate, numberReader, parseNumberTemplate, writeNumber } from '../text/number-template.ts';
import { fillTemplate, parseTemplate, type Template, unsupportedSpecifier } from '../text/printf.ts';
import {
  DOUBLE,
  decimal,
  INT,
  isFloating,
  isNested,
  isNumeric,
  isTimestamp,
  MAX_PRECISION,
  STRING,
  typeName,
} from '../types.ts';
import { datetimeText } from './datetime-text.ts';
import type { CallSite, Family, ScalarFunction } from './definition.ts';
import { delegate } from './delegate.ts';
import { encoding } from './encoding.ts';
import { knownNumber, knownText, unlessNull } from './guards.ts';
import { math } from './math.ts';
import {
  ANY,
  byScript,
  define,
  exactly,
  NUMERIC,
  oneOf,
  repeated,
  requireConstant,
  typesWhere,
  wrongType,
} from './signature.ts';

const SCRIPTED = { scripted: true };

/** A format that is not valid fails only the rows that reach it. */
function validTemplate(format: string): Template {
  try {
    return parseTemplate(format);
  } catch (error) {
    if (error instanceof RunError) return [];
    throw error;
  }
}

const formatString = define(
  [STRING, repeated(ANY)],
  ([format, ...given], site) => {
    const known = knownText(format) ?? '';
    if (known.includes('%0$')) {
      site.reject('INVALID_PARAMETER_VALUE.ZERO_INDEX', `The arguments of ${site.name} count from %1$, not %0$.`);
    }
    const unsupported = unsupportedSpecifier(known);
    if (unsupported) site.refuse(`${site.name} with ${unsupported}`);
    const opaque = given.find(({ type }) => isNested(type) || type.kind === 'binary' || type.kind === 'interval');
    if (opaque) site.refuse(`${site.name} of ${typeName(opaque.type)}`);
    const args = given.map((arg) => (arg.type.kind === 'void' ? coerce(arg, STRING) : arg));
    const types = args.map((arg) => arg.type);
    const templateOf = rememberingLast(parseTemplate);
    const script: Script = {
      parameters: [STRING, ...types],
      returns: STRING,
      takesNulls: true,
      run: (text: string | null, ...values: Datum[]) =>
        text === null ? null : fillTemplate(templateOf(text), values, types),
    };
    return {
      args: [format, ...args],
      type: STRING,
      lower: (values, emit) =>
        filledTemplate(validTemplate(known), values.slice(1), types) ?? emit.script(script, ...values),
    };
  },
  SCRIPTED,
);

/** Java writes no more decimals of a double than this. */
const MAX_DOUBLE_PLACES = 340;

function decimalPattern(format: string | number): DecimalPattern {
  const text = typeof format === 'string' ? format : `#,##0${format > 0 ? `.${'0'.repeat(format)}` : ''}`;
  const pattern = parseDecimalPattern(text);
  if (!pattern) throw new RunError(`The local engine cannot run format_number with the pattern '${text}'.`);
  return pattern;
}

const formatNumber = define(
  [typesWhere('a number', isNumeric, DOUBLE), oneOf(exactly(INT), exactly(STRING))],
  (args, site) => {
    const [{ type }, format] = args;
    const known = knownText(format);
    if (known !== undefined && !parseDecimalPattern(known)) site.refuse(`format_number with the pattern '${known}'`);
    const scale = type.kind === 'decimal' ? type.scale : 0;
    const patternOf = rememberingLast(decimalPattern);
    const slow = byScript(args, STRING, (value: number | bigint, style: string | number) => {
      if (typeof style === 'number' && style < 0) return null;
      if (!isFloating(type)) return formatByPattern({ unscaled: BigInt(value), scale }, patternOf(style));
      return formatByPattern(
        Number(value),
        patternOf(typeof style === 'number' ? Math.min(style, MAX_DOUBLE_PLACES) : style),
      );
    });
    return {
      type: STRING,
      lower(values, emit) {
        const ways = groupedNumber(values[0]!, type, knownNumber(format) ?? -1);
        return firstOf(ways, unlessNull([values[0]], slow.lower(values, emit)));
      },
    };
  },
  SCRIPTED,
);

function numberTemplate(site: CallSite, arg: Expression): NumberTemplate | undefined {
  const format = requireConstant(site, arg, 'format');
  if (format === null) return undefined;
  const template = parseNumberTemplate(String(format));
  if (!('fault' in template)) return template;
  return site.reject(`INVALID_FORMAT.${template.subclass}`, `The format '${format}' ${template.fault}.`);
}

const toNumber = (safe: boolean): ScalarFunction =>
  define(
    [STRING, STRING],
    (args, site) => {
      const template = numberTemplate(site, args[1]);
      if (!template) return literal(null, decimal(10, 0));
      if (template.precision > MAX_PRECISION) {
        site.reject('DECIMAL_PRECISION_EXCEEDS_MAX_PRECISION', `A format may have at most ${MAX_PRECISION} digits.`);
      }
      const read = numberReader(template);
      return byScript(args, decimal(template.precision, template.scale), (text: string, format: string) => {
        const value = read(text) ?? null;
        if (value !== null || safe) return value;
        throw new RunError(`'${text}' does not match the format '${format}'.`, {
          errorClass: 'INVALID_FORMAT.MISMATCH_INPUT',
          hint: 'try_to_number gives NULL instead.',
        });
      });
    },
    SCRIPTED,
  );

function bytesToChar(bytes: Expression, given: Expression, site: CallSite): Expression {
  const format = requireConstant(site, given, 'format');
  if (format === 'hex') return delegate(site, math, 'hex', [bytes]);
  if (format === 'base64') return delegate(site, encoding, 'base64', [bytes]);
  if (format === 'utf-8') return delegate(site, encoding, 'decode', [bytes, given]);
  return site.reject(
    `INVALID_PARAMETER_VALUE.${format === null ? 'NULL' : 'BINARY_FORMAT'}`,
    `The format of a binary value must be 'hex', 'base64' or 'utf-8'.`,
  );
}

const toChar = define(
  [ANY, STRING],
  ([value, format], site) => {
    if (value.type.kind === 'date' || isTimestamp(value.type))
      return delegate(site, datetimeText, 'date_format', [value, format]);
    if (value.type.kind === 'binary') return bytesToChar(value, format, site);
    if (!NUMERIC.accept(value)) wrongType(site, 0, 'a number, a date, a timestamp or binary');
    const floating = value.type.kind === 'float' ? decimal(14, 7) : decimal(30, 15);
    const type = decimalFor(value.type) ?? (isFloating(value.type) ? floating : decimal(MAX_PRECISION, 18));
    const template = numberTemplate(site, format);
    if (!template) return literal(null, STRING);
    const write = (unscaled: bigint) => writeNumber({ unscaled, scale: type.scale }, template);
    return byScript([coerce(value, type), format], STRING, write);
  },
  SCRIPTED,
);

export const formatting: Family = {
  format_string: formatString,
  printf: formatString,
  format_number: formatNumber,
  to_number: toNumber(false),
  try_to_number: toNumber(true),
  to_char: toChar,
  to_varchar: toChar,
};
