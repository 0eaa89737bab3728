import { isUtf8 } from 'node:buffer';
import { RunError } from '../../errors.ts';
import { quote } from '../duckdb/syntax.ts';
import { type Expression, literal } from '../expression.ts';
import type { Emitter } from '../lowering.ts';
import { bufferOf, decodeLeniently, decodeText, encodeText } from '../text/charsets.ts';
import { BINARY, BOOLEAN, STRING } from '../types.ts';
import { conditional } from './conditional.ts';
import type { CallSite, Family, ScalarFunction } from './definition.ts';
import { delegate } from './delegate.ts';
import { asType, knownText, unlessNull, when } from './guards.ts';
import { predicate } from './predicate.ts';
import { byScript, byType, define, optional, requireConstant, scalar, scripted, wrongCount } from './signature.ts';

const BASE64_LINE = 76;
const BASE32_LETTERS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ234567';

function fromBase64(text: string): Uint8Array {
  const letters = text.replace(/[^A-Za-z0-9+/=]/g, '');
  if (/^(?:[^=]{4})*(?:[^=]{2}(?:==)?|[^=]{3}=?)?$/.test(letters)) return Buffer.from(letters, 'base64');
  throw new RunError(`'${text}' is not valid base64.`, { errorClass: 'CONVERSION_INVALID_INPUT' });
}

function toBase32(bytes: Uint8Array): string {
  const bits = Array.from(bytes, (byte) => byte.toString(2).padStart(8, '0')).join('');
  const letters = bits.replace(/.{1,5}/g, (group) => BASE32_LETTERS[Number.parseInt(group.padEnd(5, '0'), 2)]!);
  return letters.padEnd(Math.ceil(letters.length / 8) * 8, '=');
}

/** Spark passes over what is not a letter of the code, and makes a byte even of a lone last letter. */
function fromBase32(text: string): Uint8Array {
  const letters = text.replace(/=.*|[^A-Za-z2-7]/gs, '').toUpperCase();
  const values = Array.from(letters, (letter) => BASE32_LETTERS.indexOf(letter));
  const bits = values.map((value) => value.toString(2).padStart(5, '0')).join('');
  const bytes = Array.from(bits.match(/.{8}/g) ?? [], (byte) => Number.parseInt(byte, 2));
  if (values.length % 8 === 1) bytes.push((((values.at(-2) ?? 0) << 5) | values.at(-1)!) >> 2);
  return Uint8Array.from(bytes);
}

/** Gives NULL for text that is not in the format. */
type Reader = (text: string, emit: Emitter) => string;

const readHex: Reader = (text) => when(`regexp_full_match(${text}, '[0-9a-fA-F]*')`, `unhex(${text})`);
const readUtf8: Reader = (text) => `encode(${text})`;

const readBase64: Reader = (text, emit) =>
  emit.share(`regexp_replace(${text}, '[\\s\\v]', '', 'g')`, (letters) => {
    const valid = quote('(?:_{4})*(?:_{2}(?:==)?|_{3}=?)?'.replaceAll('_', '[A-Za-z0-9+/]'));
    const padded = `${letters} || repeat('=', (4 - strlen(${letters}) % 4) % 4)`;
    return when(
      `regexp_full_match(${letters}, ${valid}) AND NOT regexp_matches(${text}, '=[\\s\\v]')`,
      `from_base64(${padded})`,
    );
  });

const READERS = new Map(Object.entries({ hex: readHex, base64: readBase64, 'utf-8': readUtf8, utf8: readUtf8 }));

const toBinary = (safe: boolean): ScalarFunction =>
  define([STRING, optional(STRING)], ([, given], site) => {
    const format = given ? requireConstant(site, given, 'format') : 'hex';
    const read = READERS.get(String(format).toLowerCase());
    if (!read && format !== null && !safe) {
      site.reject(
        'DATATYPE_MISMATCH.INVALID_ARG_VALUE',
        `The format of to_binary must be 'hex', 'base64' or 'utf-8', not '${format}'.`,
      );
    }
    return {
      type: BINARY,
      lower([text], emit) {
        if (!read) return asType('NULL', BINARY);
        if (safe) return read(text!, emit);
        const message = `'{}' is not valid ${format}. try_to_binary gives NULL instead.`;
        return emit.share(read(text!, emit), (bytes) =>
          when(
            `${bytes} IS NULL AND ${text} IS NOT NULL`,
            emit.fail('CONVERSION_INVALID_INPUT', message, text!),
            bytes,
          ),
        );
      },
    };
  });

const encode = define(
  [STRING, STRING],
  (args) =>
    knownText(args[1])?.toLowerCase() === 'utf-8'
      ? { type: BINARY, lower: ([text], emit) => readUtf8(text!, emit) }
      : byScript(args, BINARY, encodeText),
  { scripted: true },
);

/** `decode(value, search, result, ..., default)` is a CASE in which NULL equals NULL. */
function decodeAsCase(site: CallSite): Expression {
  const [value, ...rest] = site.args;
  const isSearch = (position: number) => position % 2 === 0 && position < rest.length - 1;
  const branches = rest.map((arg, position) =>
    isSearch(position) ? delegate(site, predicate, '<=>', [value!, arg]) : arg,
  );
  // The NULL that stands in for a missing default is a string, and counts towards the result's type.
  if (rest.length % 2 === 0) branches.push(literal(null, STRING));
  return delegate(site, conditional, 'case', branches);
}

const decodeBytes = scripted([BINARY, STRING], STRING, decodeText);

const decode: ScalarFunction = {
  ...decodeBytes,
  bind(site) {
    if (site.args.length < 2) wrongCount(site, 'at least 2');
    return site.args.length === 2 ? decodeBytes.bind(site) : decodeAsCase(site);
  },
};

/** A string of the local engine is always valid, so only bytes need a look. */
const validator = (onInvalid: (bytes: Uint8Array) => string | null): ScalarFunction =>
  byType(
    {
      binary: scripted([BINARY], STRING, (bytes: Uint8Array) =>
        isUtf8(bytes) ? bufferOf(bytes).toString() : onInvalid(bytes),
      ),
    },
    scalar([STRING], STRING, ([text]) => text!),
  );

export const encoding: Family = {
  encode,
  decode,
  base64: scalar([BINARY], STRING, ([bytes]) => {
    const lines = `regexp_replace(base64(${bytes}), '.{${BASE64_LINE}}', ${quote('\\0\r\n')}, 'g')`;
    const isOneLine = `octet_length(${bytes}) <= ${(BASE64_LINE / 4) * 3}`;
    return when(isOneLine, `base64(${bytes})`, `rtrim(${lines}, ${quote('\r\n')})`);
  }),
  unbase64: scripted([STRING], BINARY, fromBase64),
  to_base32: scripted([BINARY], STRING, toBase32),
  from_base32: scripted([STRING], BINARY, fromBase32),
  unhex: scalar([STRING], BINARY, ([text], emit) => readHex(text!, emit)),
  to_binary: toBinary(false),
  try_to_binary: toBinary(true),
  is_valid_utf8: byType(
    { binary: scripted([BINARY], BOOLEAN, (bytes: Uint8Array) => isUtf8(bytes)) },
    scalar([STRING], BOOLEAN, (args) => unlessNull(args, 'true')),
  ),
  make_valid_utf8: validator((bytes) => bufferOf(bytes).toString()),
  try_validate_utf8: validator(() => null),
  validate_utf8: validator((bytes) => {
    throw new RunError(`'${decodeLeniently(bytes)}' is not valid UTF-8.`, {
      errorClass: 'INVALID_UTF8_STRING',
      hint: 'try_validate_utf8 gives NULL instead.',
    });
  }),
};
