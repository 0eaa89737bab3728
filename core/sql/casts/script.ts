import { isUtf8 } from 'node:buffer';
import { RunError } from '../../errors.ts';
import { isAnsiInterval } from '../datetime/interval.ts';
import { trimBlanks } from '../datetime/text.ts';
import type { Datum } from '../datum.ts';
import { datumText } from '../datum-text.ts';
import { fitDecimal, parseExact } from '../decimal.ts';
import type { Script } from '../lowering.ts';
import { type DataType, decimal, MAX_PRECISION, typeName } from '../types.ts';
import { castDatum } from './datum.ts';

const WIDEST = decimal(MAX_PRECISION, 0);
const scripts = new Map<string, Script>();

/** The cast in JavaScript. Like casts share a script, so that the engine registers it once. */
export function castScript(from: DataType, to: DataType, safe: boolean, timeZone: string): Script {
  const key = [typeName(from), typeName(to), safe, timeZone].join('|');
  const script = scripts.get(key) ?? {
    parameters: [from],
    returns: to,
    warning: from.kind === 'binary' ? replacementWarning : undefined,
    run(datum: Datum): Datum {
      const result = castDatum(datum, from, to, timeZone);
      if (result !== undefined || safe) return result ?? null;
      const text = datumText(datum, from, timeZone);
      const malformed = from.kind === 'string' ? isMalformed(text, to) : isEndless(datum) && to.kind === 'timestamp';
      const { errorClass, message } = castFault(from, to, malformed);
      const unsupported = from.kind === 'string' && !malformed && !fitDecimal(parseExact(trimBlanks(text))!, WIDEST);
      throw new RunError(
        message.replace('{}', () => text),
        { errorClass: unsupported ? 'NUMERIC_OUT_OF_SUPPORTED_RANGE' : errorClass },
      );
    },
  };
  scripts.set(key, script);
  return script;
}

const replacementWarning = (bytes: Uint8Array) =>
  isUtf8(bytes)
    ? undefined
    : 'Warning: bytes that are not UTF-8 were cast to a string, and became U+FFFD. Spark keeps such bytes, so it may compare, hash and store these strings differently. make_valid_utf8() gives both engines the same.';

const isMalformed = (text: string, to: DataType): boolean => to.kind !== 'decimal' || !parseExact(trimBlanks(text));
const isEndless = (datum: Datum): boolean => typeof datum === 'number' && !Number.isFinite(datum);

/** Why a value cannot be cast: it is malformed, or else too large. `{}` in the message stands for it. */
export function castFault(from: DataType, to: DataType, malformed: boolean): { errorClass: string; message: string } {
  const value = from.kind === 'string' ? "'{}'" : '{}';
  const reason = malformed ? 'is not a valid' : 'is out of range for';
  const message = `The ${typeName(from)} ${value} ${reason} ${typeName(to)}. Use try_cast to get NULL instead.`;
  if (malformed) return { errorClass: isAnsiInterval(to) ? 'INVALID_INTERVAL_FORMAT' : 'CAST_INVALID_INPUT', message };
  return {
    errorClass: to.kind === 'decimal' ? 'NUMERIC_VALUE_OUT_OF_RANGE.WITH_SUGGESTION' : 'CAST_OVERFLOW',
    message,
  };
}
