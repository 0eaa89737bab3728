import fc from 'fast-check';
import { expect, test } from 'vitest';
import { bool, Input, i32, list, struct, text, textMap } from '../../connectors/catalog/hive/thrift.ts';

const whole = struct({ rows: [1, list(struct({ flag: [1, bool], map: [2, textMap] }))], n: [2, i32], s: [3, text] });
const values = fc.record({
  rows: fc.array(fc.record({ flag: fc.boolean(), map: fc.dictionary(fc.string(), fc.string()) })),
  n: fc.integer(),
  s: fc.string({ unit: 'grapheme' }),
});

async function* inPieces(bytes, size) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}

test('a Thrift struct comes back however its bytes are cut, and unknown fields are skipped', () =>
  fc.assert(
    fc.asyncProperty(values, fc.integer({ min: 1, max: 50 }), async (value, size) => {
      const input = () => new Input(inPieces(whole.write(value), size));
      expect(await whole.read(input())).toEqual(value);
      expect(await struct({ s: [3, text] }).read(input())).toEqual({ s: value.s });
    }),
    { numRuns: 40 },
  ));
