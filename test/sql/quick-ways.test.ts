// Where DuckDB takes the usual rows by itself, the general way must give the same for them.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { rowsOf } from '../support/in-process.ts';
import { workspace } from '../support/workspace.ts';

const COUNT = Number(process.env.TEXTS ?? 1000);
const SEED = Number(process.env.SEED ?? 1);

/** Expects that the two expressions of each pair agree on all the texts `s`, and that the first has many values. */
async function expectAgreement(texts, pairs) {
  const space = workspace({
    't.json': fc
      .sample(texts, { numRuns: COUNT, seed: SEED })
      .map((s) => JSON.stringify({ s }))
      .join('\n'),
  });
  const printed = (sql) => `to_json(named_struct('v', ${sql}), map('timestampFormat', 'y-M-d H:m:s.SSSSSS'))`;
  const items = pairs.map((pair, index) => `array(${pair.map(printed)}) p${index}`);
  const rows = await rowsOf(space, { path: 't.json', schema: 's string' }, `SELECT s, ${items} FROM t`);
  for (const [index, [quick]] of pairs.entries()) {
    const results = rows.map((row) => [row.s, ...row[`p${index}`]]);
    expect(results.filter(([, a, b]) => a !== b).slice(0, 5), quick).toEqual([]);
    expect(new Set(results.map(([, a]) => a)).size, quick).toBeGreaterThan(5);
  }
}

/** The same value, but not a constant, which keeps a call from its quick way. */
const computed = (constant) => `if(s IS NULL, NULL, ${constant})`;

const ODD =
  String.raw`null -0 -0.0 01 1. 1e2 1e999 127 128 2147483648 9007199254740993 9223372036854775808 0.1234567890123456789
  NaN -Infinity true "1" 'x' "\u00e9" "\ud800" "\n\"" "\x" "é😀" [] [1,] {} {"i":"x"} {"j":1,"j":2} ""
  [1234567890123] [1.5] [null] [{"j":1,"j":2}] {"j":{"j":1},"k":[{}],"j":null} {"\u006a":1} ":nan,]" 0.00001 1e7 12345678.5 2.50
  "2023-02-29" "2024-02-29T00:00:00" "1,5" "\ud83d\ude00\u0000" {"j":NaN} [[[[[[[[[[1]]]]]]]]]]`.split(/\s+/);
const FITTING = {
  s: fc.string().map((text) => JSON.stringify(text)),
  i: fc.integer({ min: -99, max: 99 }).map(String),
  y: fc.integer({ min: -99, max: 99 }).map(String),
  l: fc.bigInt({ min: -(10n ** 17n), max: 10n ** 17n }).map(String),
  d: fc.oneof(fc.double({ min: -1e9, max: 1e9, noNaN: true }), fc.maxSafeInteger()).map(String),
  b: fc.boolean().map(String),
  o: fc.nat(9).map((n) => `{"j": ${n}}`),
  f: fc.float({ noNaN: true, noDefaultInfinity: true }).map(String),
  n: fc.integer().chain((n) => fc.constantFrom(`${n / 1000}`, `"${n / 100}"`, `${(n % 1e6) / 100}`)),
  t: fc
    .tuple(fc.date({ min: new Date(-1e13), max: new Date(1e13), noInvalidDate: true }), fc.constantFrom(10, 19, 23, 24))
    .map(([date, length]) => `"${date.toISOString().slice(0, length)}"`),
  a: fc.array(fc.option(fc.integer()), { maxLength: 3 }).map((items) => JSON.stringify(items)),
  r: fc.array(fc.record({ j: fc.nat(), k: fc.string() }), { maxLength: 2 }).map((items) => JSON.stringify(items)),
  m: fc.dictionary(fc.string(), fc.oneof(fc.string(), fc.nat()), { maxKeys: 2 }).map((map) => JSON.stringify(map)),
  ss: fc.constant('1'),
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

const documents = fc
  .tuple(around, fc.array(member, { maxLength: 4 }))
  .map(([frame, members]) => frame.split('@').join(members.join()));

/** Spark ignores what follows the first value, and DuckDB calls such a text invalid. */
const bothWays = (call) => [call('s'), call("concat(s, ' x')")];

test('from_json', { tags: 'slow' }, () => {
  const schemas = [
    's string, i int, y tinyint, l bigint, d double, b boolean, o struct<j: int>, f float, S_ string',
    'a array<int>, r array<struct<j: bigint>>, m map<string, string>, d string',
    'n decimal(9, 2), d decimal(38, 18), t timestamp, a array<decimal(10, 0)>',
    't date, i array<array<int>>, n double',
    'array<struct<i: int, t: timestamp_ntz>>',
    'map<string, string>',
  ];
  const patterned = (text) => `from_json(${text}, 't timestamp', map('timestampFormat', 'yyyy-dd-MM'))`;
  return expectAgreement(documents, [
    ...schemas.map((schema) => bothWays((text) => `from_json(${text}, '${schema}')`)),
    bothWays(patterned),
  ]);
});

test('get_json_object', () => {
  const paths = ['$.s', '$.d', '$.S', '$.o.j', '$.a[1]', "$['r'][0].k", '$[0]'];
  return expectAgreement(
    documents,
    paths.map((path) => bothWays((text) => `get_json_object(${text}, "${path}")`)),
  );
});

test('regular expressions and separators', { tags: 'slow' }, () => {
  const texts = fc.string({ unit: fc.constantFrom(...'aab  .1é😀\u0301\r\n'), maxLength: 8 });
  const removed = ['\\\\s*', '[^a]', '(a?)', 'a*?', 'a*|b', '\\\\.', 'aa', '(?:a+){2}', '\\\\b', ''];
  const calls = [
    ...removed.map((pattern) => ['regexp_replace(s, @, "")', pattern]),
    ...['^', '$', '', 'a*', 'aa'].map((pattern) => ['regexp_replace(s, @, "-")', pattern]),
    ['regexp_replace(s, @, "$2$1")', '(a*)(b?)'],
    ...['split(s, @)', 'split(s, @, 2)', 'split(s, @, 3)'].flatMap((call) =>
      ['', 'a', 'aa'].map((text) => [call, text]),
    ),
    ...[1, -1, 2, -3].flatMap((count) => ['a', 'aa', 'ab'].map((text) => [`substring_index(s, @, ${count})`, text])),
  ];
  return expectAgreement(texts, [
    ...calls.map(([call, text]) => [`'${text}'`, computed(`'${text}'`)].map((given) => call.replace('@', () => given))),
    ...['trim', 'ltrim', 'rtrim'].map((name) => [`${name}(s)`, `${name}(' ', s)`]),
    ['reverse(s)', "array_join(reverse(split(s, '')), '')"],
  ]);
});

/** Numbers of every size, many of them halfway between two roundings. */
const numbers = fc.oneof(
  fc.tuple(fc.integer(), fc.nat(12)).map(([count, halvings]) => String(count / 2 ** halvings)),
  fc.tuple(fc.bigInt(-(10n ** 18n), 10n ** 18n), fc.nat(18), fc.nat(5)).map(([digits, cut, places]) => {
    return `${digits / 10n ** BigInt(cut)}5e-${places}`;
  }),
  fc.constantFrom('0', '-0.0', 'NaN', '-Infinity', '-0.004', '999.995', '-9223372036854775808', 'none'),
);

test('format_number and format_string', { tags: 'slow' }, () => {
  const types = ['double', 'float', 'bigint', 'decimal(12, 2)', 'decimal(38, 4)'];
  const whole = 'try_cast(try_cast(s AS decimal(38, 0)) AS bigint)';
  const numberOf = (type) => (type === 'bigint' ? whole : `try_cast(s AS ${type})`);
  const template = "'%s: %d|%05d|%12d|%s'";
  return expectAgreement(numbers, [
    ...types.flatMap((type) =>
      [0, 1, 2, 7].map((places) =>
        [places, computed(places)].map((given) => `format_number(${numberOf(type)}, ${given})`),
      ),
    ),
    [template, computed(template)].map((given) => `format_string(${given}, s, ${Array(4).fill(whole)})`),
  ]);
});

test('a quotient that is rounded at once', { tags: 'slow' }, () => {
  const operands = (type) => [0, 1].map((index) => `try_cast(split(s, ' ')[${index}] AS ${type})`);
  const small = fc.integer({ min: -99, max: 99 }).map(String);
  const texts = fc.tuple(numbers, fc.oneof(numbers, small)).map((pair) => pair.join(' '));
  const roundings = ['round(@, 2)', 'round(@)', 'try_cast(@ AS decimal(7, 3))'];
  const pairs = ['decimal(12, 2)', 'decimal(38, 2)'].flatMap((type) => {
    const quotient = `try_divide(${operands(type)})`;
    return roundings.map((call) => [quotient, computed(quotient)].map((given) => call.replace('@', given)));
  });
  return expectAgreement(texts, pairs);
});

test('a sum of products is the same in 64 bits and in 128', { tags: 'slow' }, async () => {
  const size = fc.tuple(fc.bigInt(-(10n ** 15n) + 1n, 10n ** 15n - 1n), fc.nat(15));
  const value = fc.option(
    size.map(([digits, cut]) => `${digits / 10n ** BigInt(cut)}e-2`),
    { freq: 20 },
  );
  const rows = fc.sample(fc.record({ k: fc.nat(300), a: value, b: value, c: fc.integer() }), {
    numRuns: COUNT,
    seed: SEED,
  });
  const products = [
    'a * (1 - b)',
    'k * (1 - b) * (1.5 + k)',
    '(a + 0.001) * (100 - b)',
    'c * a',
    'a * b',
    '(a - b) * k',
  ];
  const sums = products.map(
    (product) => `sum(${product}) FILTER (WHERE k + c > 9) <=> sum(if(k + c > 9, ${product}, NULL))`,
  );
  const space = workspace({ 't.json': rows.map((row) => JSON.stringify(row)).join('\n') });
  const typed = 'SELECT k, c, CAST(a AS decimal(15, 2)) a, CAST(b AS decimal(15, 2)) b FROM t';
  const query = `SELECT DISTINCT array(${sums}) agree FROM (${typed}) GROUP BY k`;
  const source = { path: 't.json', schema: 'k bigint, a string, b string, c int' };
  expect(await rowsOf(space, source, query)).toEqual([{ agree: products.map(() => true) }]);
});

test('date_format', () => {
  const seconds = fc.double({ min: -7e10, max: 3e11, noNaN: true }).map((value) => value.toFixed(6));
  const pattern = "'y yyy Q QQ qqq k kk K KK S SS SSSSS SSSSSSSS z VV X'";
  const moment = 'timestamp_seconds(CAST(s AS decimal(18, 6)))';
  return expectAgreement(seconds, [[pattern, computed(pattern)].map((given) => `date_format(${moment}, ${given})`)]);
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
  yy: number(2, 99),
  MMM: fc.constantFrom('Feb', 'AUG', 'dec', 'June', 'ſep'),
  M: number(1, 13),
  d: number(1, 32),
  m: number(1, 60),
  ss: number(2, 60),
  SSSSSSSSS: fc.stringMatching(/^\d{1,10}$/),
  z: fc.constantFrom('UTC', 'GMT', 'Z', '+01:00'),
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

/** Texts that are near the pattern, with and without its optional sections. */
function textsNear(pattern) {
  const pieces = pattern.match(/\[.*?\]|(.)\1*/g).map((piece) => {
    if (piece[0] === '[') return fc.oneof(fc.constant(''), textsNear(piece.slice(1, -1)));
    return FIELDS[piece] ?? fc.constant(piece);
  });
  return fc.tuple(...pieces).map((texts) => texts.join(''));
}

test.each([
  'yyyy-MM-dd HH:mm:ss.SSSX',
  'yyyy-MM-dd HH:mm:ss[.SSSSSSSSS][XXX]',
  'yyyy-MM-dd[ HH:mm][:ss]X',
  'yyyyMMdd HH Z',
  'yyyy/MM/dd xx',
  'MMMM dd, yyyy hh:mm a',
  'M/d/yy h:ma',
  'dd-MMM-yy HH:mm:ss.SSSSSSSSS z',
  'MM-dd HH:mm',
  'yyyy-MM-dd hh',
])('to_timestamp with %s', { tags: 'slow' }, (pattern) => {
  const read = (more) => `try_to_timestamp(s, '${pattern}${more}')`;
  // Two sections that begin alike leave every text to the general way.
  return expectAgreement(textsNear(pattern), [[read(''), read('[!][!]')]]);
});
