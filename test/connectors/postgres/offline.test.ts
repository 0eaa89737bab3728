import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CopyOut } from '../../../connectors/databases/postgres/copy-out.ts';
import { rowDecoder } from '../../../connectors/databases/postgres/row-decoder.ts';
import { storedType } from '../../../connectors/databases/postgres/types.ts';
import { decimal, decodeBlock } from '../../../core/kit.ts';
import { validate } from '../../spec/job-file.ts';

const url = 'postgres://etl@127.0.0.1:1/shop';
const jdbc = 'jdbc:postgresql://127.0.0.1:1/shop';
const job = (sink) =>
  JSON.stringify({ sources: { t: { range: 1 } }, sinks: { out: { from: 't', url, table: 't', ...sink } } });

test.each([
  [{ url: `${url}?sslmod=require` }, /"sslmod" is not supported/],
  [{ url: `${url}?sslmode=require`, tls: 'disabled' }, /the URL asks for required/],
  [{ url: 'postgres://etl@a,b/shop' }, /must look like/],
  [{ table: 'a.b.c' }, /not a table name/],
  [{ table: 'é'.repeat(32) }, /63 bytes/],
  [{ batchSize: 5 }, /only for a jdbc: URL/],
])('validate refuses %o', async (sink, message) => {
  await expect(validate(job(sink))).rejects.toThrow(message);
});

test("on a cluster, a jdbc: URL is left to Spark's JDBC", async () => {
  const theirs = { url: `${jdbc}?prepareThreshold=0`, driver: 'org.postgresql.Driver', partitions: 2 };
  await validate(job(theirs), { forCluster: true });
  await expect(validate(job({ url: jdbc, mode: 'upsert' }), { forCluster: true })).rejects.toThrow(/Spark's JDBC/);
});

const words = (...numbers) => Buffer.from(Uint16Array.from(numbers).buffer).swap16();
const message = (kind, ...parts) =>
  Buffer.concat([Buffer.from(kind), words(0, 4 + Buffer.concat(parts).length), ...parts]);

/** A row with one numeric that has four digits after the point. */
function rowOf(unscaled) {
  const digits = [];
  for (let rest = unscaled < 0n ? -unscaled : unscaled; rest > 0n; rest /= 10_000n)
    digits.unshift(Number(rest % 10_000n));
  const weight = digits.length - 2;
  while (digits.at(-1) === 0) digits.pop();
  return words(1, 0, 8 + 2 * digits.length, digits.length, weight, unscaled < 0n ? 0x4000 : 0, 4, ...digits);
}

test('numerics are decoded exactly or refused, however the stream is cut', () => {
  const number = fc
    .tuple(fc.integer({ min: 1, max: 100 }), fc.nat(6))
    .chain(([bits, zeros]) =>
      fc.bigInt(-(2n ** BigInt(bits)), 2n ** BigInt(bits)).map((value) => value * 10n ** BigInt(zeros)),
    );
  fc.assert(
    fc.property(
      fc.array(number, { minLength: 1, maxLength: 3 }),
      fc.nat(8),
      fc.integer({ min: 1, max: 60 }),
      (numbers, scale, cut) => {
        const types = [decimal(30, scale)];
        const header = Buffer.concat([Buffer.from('PGCOPY\n\xff\r\n\0', 'latin1'), words(0, 0, 0, 0)]);
        const rows = numbers.map((each, index) => message('d', ...(index === 0 ? [header] : []), rowOf(each)));
        const bytes = Buffer.concat([...rows, message('d', words(-1)), message('c'), message('Z', Buffer.from('I'))]);
        const columns = [{ name: 'n', stored: storedType('numeric') }];
        const copy = new CopyOut(rowDecoder(columns, types, { location: 't', timeZone: 'UTC' }));
        const read = () => {
          for (let at = 0; at < bytes.length; at += cut) copy.add(bytes.subarray(at, at + cut));
          return decodeBlock(copy.blocks[0], types).flat();
        };
        const shifted = numbers.map((each) => each * 10n ** BigInt(scale));
        const fit = shifted.every((each) => each % 10_000n === 0n && each ** 2n < 10n ** 68n);
        if (fit) expect(read()).toEqual(shifted.map((each) => each / 10_000n));
        else expect(read).toThrow(/cannot be read as decimal/);
      },
    ),
    { numRuns: 300 },
  );
});
