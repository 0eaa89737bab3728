import { deepStrictEqual } from 'node:assert';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  BlockReader,
  BlockWriter,
  copyValue,
  decodeConstant,
  decodeValues,
  encodeConstant,
  encodeValues,
} from '../../core/task/codec.ts';
import { anyElement } from './elements.ts';

test('every element comes back as it was, and shares nothing with its block', () => {
  fc.assert(
    fc.property(fc.array(anyElement), (values) => {
      const block = Buffer.concat([Buffer.of(0), encodeValues(values)]).subarray(1);
      const decoded = decodeValues(block);
      block.fill(0);
      deepStrictEqual(decoded, [...values]);
      deepStrictEqual(decodeConstant(encodeConstant(decoded)), decoded);
      deepStrictEqual(copyValue(decoded), decoded);
    }),
    { numRuns: 300 },
  );
});

test('skipping an element passes exactly its bytes', () => {
  fc.assert(
    fc.property(anyElement, (value) => {
      const reader = new BlockReader(encodeValues([value, 'next']));
      reader.skip();
      expect(reader.read()).toBe('next');
    }),
    { numRuns: 300 },
  );
});

test('objects come back with their names in order, however often a shape is seen and however many there are', () => {
  const names = fc.oneof(
    fc.constantFrom('', 'a', 'id', 'abc', 'abcd', 'abce', 'abcdefg', '__proto__', '1', '0', 'é', '大', '"\\\n', 'a\0'),
    fc.constantFrom('n'.repeat(127), 'n'.repeat(128)),
  );
  const objects = fc.array(fc.array(names, { maxLength: 4 }), { minLength: 1, maxLength: 20, size: 'max' });
  const objectOf = (names, value) => Object.fromEntries(names.map((name, index) => [name, value(index)]));
  const check = (values) => expect(JSON.stringify(decodeValues(encodeValues(values)))).toBe(JSON.stringify(values));
  const property = fc.property(objects, (shapes) => {
    const nested = (n) =>
      objectOf(shapes[n % shapes.length], (at) => objectOf(shapes[at % shapes.length], (inner) => n + inner));
    check(Array.from({ length: 400 }, (_, n) => nested(n)));
  });
  fc.assert(property, { seed: 1, numRuns: 20 });
  const wide = (width, n) =>
    objectOf(
      Array.from({ length: width }, (_, at) => `${n}-${at}`),
      (at) => at,
    );
  check(Array.from({ length: 120 }, (_, n) => wide(100 + n, n)));
});

test('a value larger than the buffer for copies is copied', () => {
  const large = ['é'.repeat(100_000), '大'.repeat(100_000)];
  expect([copyValue(large), copyValue(['small'])]).toEqual([large, ['small']]);
});

test('what cannot travel is refused by name, and leaves the block whole', () => {
  const cycle = { items: [] };
  cycle.items.push(cycle);
  const nested = (depth) => Array.from({ length: depth }).reduce((inner) => [inner], 1);
  const writer = new BlockWriter();
  writer.write(nested(500));
  for (const [value, says] of [
    [{ run() {} }, /A function cannot/],
    [[Symbol('s')], /A symbol/],
    [['key', Promise.resolve(1)], /A promise.*Await/],
    [new Map().keys(), /An iterator.*\[\.\.\.items\]/],
    [new (class Point {})(), /An instance of Point.*plain object/],
    [/x/, /An instance of RegExp/],
    [cycle, /contains itself/],
    [nested(501), /more than 500 deep/],
  ]) {
    expect(() => writer.write(value)).toThrow(says);
  }
  expect([writer.count, decodeValues(writer.block())]).toEqual([1, [nested(500)]]);
});

test('a block that is cut short is an error', () => {
  const block = encodeValues([['some text', 1.5, { n: 100_000 }]]);
  for (let size = 1; size < block.length; size++)
    expect(() => decodeValues(block.subarray(0, size))).toThrow(/damaged/);
});
