import fc from 'fast-check';
import { expect, test } from 'vitest';
import { rowEncoder } from '../../../connectors/databases/mysql/row-encoder.ts';
import { datumText } from '../../../core/kit.ts';
import { encodeBlock } from '../../../core/task/rows/datums.ts';

/** Of every length, and around the edge of the safe integers. */
const wholes = (digits) =>
  fc
    .oneof(
      fc
        .integer({ min: 1, max: digits })
        .chain((length) => fc.bigInt(1n - 10n ** BigInt(length), 10n ** BigInt(length) - 1n)),
      fc
        .tuple(fc.constantFrom(2n ** 53n, -(2n ** 53n), 10n ** 9n, 10n ** 15n), fc.bigInt(-2n, 2n))
        .map(([edge, off]) => edge + off),
    )
    .map((value) => value % 10n ** BigInt(digits));
const decimal = (precision, scale) => [
  `decimal(${precision},${scale})`,
  { kind: 'decimal', precision, scale },
  wholes(precision),
];
const withoutZeros = (text) => (text.includes('.') ? text.replace(/\.?0*$/, '') : text);

test.each([
  ['tinyint(4)', { kind: 'tinyint' }, fc.integer({ min: -128, max: 127 })],
  ['int(11)', { kind: 'int' }, fc.integer()],
  ['bigint(20)', { kind: 'bigint' }, wholes(18)],
  ...[decimal(4, 1), decimal(9, 9), decimal(18, 2), decimal(18, 15), decimal(38, 10)],
  [
    'double',
    { kind: 'double' },
    fc.oneof(
      fc.double({ noNaN: true, noDefaultInfinity: true }),
      wholes(17).map((n) => Number(n) / 1000),
    ),
  ],
  ['date', { kind: 'date' }, fc.integer({ min: -719_162, max: 2_932_896 })],
  ['datetime(6)', { kind: 'timestamp' }, wholes(16)],
  ['datetime(3)', { kind: 'timestamp' }, wholes(13).map((millis) => 1000n * millis)],
])('a value for a %s is sent as its own text would be', (columnType, type, arbitrary) => {
  const values = fc.sample(arbitrary, { seed: 1, numRuns: 300 });
  const encode = rowEncoder([{ name: 'v', type: columnType }], [type], { timeZone: 'UTC' });
  const block = encodeBlock(
    values.map((value) => [value]),
    [type],
  );
  const fields = encode(block).lines.toString().split('\n').slice(0, -1);
  const meaning = type.kind === 'double' ? (text) => Number(text) + 0 : withoutZeros;
  expect(fields.map(meaning)).toEqual(values.map((value) => meaning(datumText(value, type, 'UTC'))));
});
