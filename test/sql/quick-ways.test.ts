// Where DuckDB takes the usual rows by itself, the general way must give the same for them.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { rowsOf } from '../support/in-process.ts';
import { workspace } from '../support/workspace.ts';

const COUNT = Number(process.env.TEXTS ?? 2000);

/** The texts on which two expressions of `s` differ, and whether many have a value. */
async function compare(texts, quick, general) {
  const space = workspace({
    't.json': fc
      .sample(texts, COUNT)
      .map((s) => JSON.stringify({ s }))
      .join('\n'),
  });
  const printed = (sql) => `to_json(named_struct('v', ${sql}), map('timestampFormat', 'y-M-d H:m:s.SSSSSS'))`;
  const rows = await rowsOf(
    space,
    { path: 't.json', schema: 's string' },
    `SELECT s, ${printed(quick)} a, ${printed(general)} b FROM t`,
  );
  return { differing: rows.filter(({ a, b }) => a !== b), isVaried: new Set(rows.map(({ a }) => a)).size > 20 };
}

const ODD =
  String.raw`null -0 -0.0 01 1. 1e2 1e999 127 128 2147483648 9007199254740993 9223372036854775808 0.1234567890123456789
  NaN -Infinity true "1" 'x' "\u00e9" "\ud800" "\n\"" "\x" "é😀" [] [1,] {} {"i":"x"} {"j":1,"j":2} ""`.split(/\s+/);
const FITTING = {
  s: fc.string().map((text) => JSON.stringify(text)),
  i: fc.integer({ min: -99, max: 99 }).map(String),
  y: fc.integer({ min: -99, max: 99 }).map(String),
  l: fc.bigInt({ min: -(10n ** 17n), max: 10n ** 17n }).map(String),
  d: fc.oneof(fc.double({ min: -1e9, max: 1e9, noNaN: true }), fc.maxSafeInteger()).map(String),
  b: fc.boolean().map(String),
  o: fc.nat(9).map((n) => `{"j": ${n}}`),
  S: fc.jsonValue({ maxDepth: 2 }).map((value) => JSON.stringify(value)),
};
const blank = fc.constantFrom('', '', '', '', ' ', '\n');
const member = fc
  .constantFrom(...Object.keys(FITTING))
  .chain((key) =>
    fc.tuple(
      fc.constant(`"${key}"`),
      blank,
      fc.constant(':'),
      blank,
      fc.oneof(FITTING[key], FITTING[key], fc.constantFrom(...ODD)),
      blank,
    ),
  )
  .map((pieces) => pieces.join(''));
const around = fc.constantFrom(
  ...Array(12).fill('{@}'),
  '{@,}',
  '[{@}]',
  '{@} 1',
  '{@',
  '\ufeff{@}',
  ' {@}\t',
  '\f{@}',
);

test('from_json', async () => {
  const texts = fc
    .tuple(around, fc.array(member, { maxLength: 4 }))
    .map(([frame, members]) => frame.split('@').join(members.join()));
  const read = (text) =>
    `from_json(${text}, 's string, i int, y tinyint, l bigint, d double, b boolean, o struct<j: int>')`;
  expect(await compare(texts, read('s'), read('concat(s, space(2000))'))).toEqual({ differing: [], isVaried: true });
});

const number = (width, max) => fc.nat(max).map((n) => String(n).padStart(width, '0'));
const offset = (separator) =>
  fc.oneof(
    fc.constantFrom('Z', 'z', '+01'),
    fc
      .tuple(fc.constantFrom('+', '-'), number(2, 19), fc.constant(separator), number(2, 61))
      .map((pieces) => pieces.join('')),
  );
const FIELDS = {
  yyyy: number(4, 9999),
  MMMM: fc.constantFrom('February', 'May', 'june', 'Sep'),
  MM: number(2, 13),
  dd: number(2, 32),
  HH: number(2, 24),
  hh: number(2, 13),
  h: number(1, 13),
  mm: number(2, 60),
  SSS: fc.oneof(number(3, 999), number(1, 9)),
  a: fc.constantFrom('AM', 'PM', 'pm'),
  XXX: offset(':'),
  X: offset(''),
  xx: offset(''),
  Z: offset(''),
};

test.each([
  'yyyy-MM-dd HH:mm.SSSX',
  'yyyy-MM-dd HH:mmXXX',
  'yyyyMMdd HH Z',
  'yyyy/MM/dd xx',
  'MMMM dd, yyyy hh:mm a',
  'yyyy h a',
  'yyyy-MM-dd hh',
])('to_timestamp with %s', async (pattern) => {
  const texts = fc
    .tuple(...pattern.match(/(.)\1*/g).map((piece) => FIELDS[piece] ?? fc.constant(piece)))
    .map((pieces) => pieces.join(''));
  const read = (more) => `try_to_timestamp(s, '${pattern}${more}')`;
  expect(await compare(texts, read(''), read('[!]'))).toEqual({ differing: [], isVaried: true });
});
