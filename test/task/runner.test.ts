import { readdirSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { decodeValues, encodeConstant, encodeValues } from '../../core/task/codec.ts';
import { Decimal } from '../../core/task/decimal.ts';
import { JsonWriter } from '../../core/task/json-writer.ts';
import { Runner } from '../../core/task/runner.ts';
import { workspace } from '../support/workspace.ts';

const place = { file: 'job.yaml', line: 7, column: 1, lineText: '' };
const step = { name: 'step', place };
const inline = (text) => ({ kind: 'inline', text, place });
const op = (kind, text, more) => ({ kind, step, ...(text && { fn: inline(text) }), ...more });
const upTo = (length) => Array.from({ length }, (_, index) => index);
const program = { params: encodeConstant({ least: 2 }), accumulators: ['seen'], broadcasts: ['list'], timeZone: 'UTC' };

async function run(elements, operations, options = {}) {
  const { runner = new Runner(program), input = 'elements', second = [], memory = 1 << 26, scratch, ...task } = options;
  const blocks = (all) => upTo(Math.ceil(all.length / 700)).map((n) => encodeValues(all.slice(n * 700, (n + 1) * 700)));
  const written = [];
  const host = {
    read: (side) => blocks(side ? second : elements),
    write: (_, block) => written.push(...decodeValues(block.slice())),
    scratch,
    memory,
  };
  const stage = { input: { kind: input, step }, operations, output: { kind: 'elements' } };
  const result = await runner.run({ stage, partition: 0, ...task }, host);
  expect(result.count).toBe(written.length);
  return Object.defineProperty(written, 'seen', { value: result.accumulators.seen });
}

async function aggregate(partitions, by) {
  const partials = [];
  for (const part of partitions) partials.push(...(await run(part, [op('aggregate', '', { phase: 'partial', by })])));
  return (await run(partials, [op('aggregate', '', { phase: 'final', by })]))[0];
}

test('any chain of operations gives what array code gives', async () => {
  const twice = (xs) => xs.flatMap((x) => [x, x + 1]);
  const choices = [
    [[op('map', 'x => x * 3 % 17')], (xs) => xs.map((x) => (x * 3) % 17)],
    [[op('map', 'x => x % 5 ? x : Promise.resolve(-x - 1)')], (xs) => xs.map((x) => (x % 5 ? x : -x - 1))],
    [[op('filter', 'async x => x % params.least')], (xs) => xs.filter((x) => x % 2)],
    [[op('flatMap', 'x => [x, x + 1]')], twice],
    [[op('flatMap', 'function* (x) { yield x; yield x + 1 }')], twice],
    [[op('mapPartitions', 'async function* (xs) { for (const x of xs) yield* [x, x + 1] }')], twice],
    [[op('mapPartitionsWithIndex', 'async (n, xs) => [n, ...xs].reverse()')], (xs) => [0, ...xs].reverse()],
    [[op('keyBy', 'x => 1'), op('flatMapValues', 'x => new Set([x, x + 1])'), op('values')], twice],
    [[op('zipWithIndex'), op('mapValues', 'n => n + 1'), op('values')], (xs) => xs.map((_, n) => n + 1)],
    [[op('glom'), op('flatMap', 'xs => xs')], (xs) => xs],
    ...[0, 1, 600].map((count) => [[op('take', '', { count })], (xs) => xs.slice(0, count)]),
    [[op('top', 'async x => -x', { count: 9, greatest: true })], (xs) => xs.toSorted((a, b) => a - b).slice(0, 9)],
  ];
  await fc.assert(
    fc.asyncProperty(fc.nat(1500), fc.array(fc.constantFrom(...choices), { maxLength: 4 }), async (length, chain) => {
      const given = await run(
        upTo(length),
        chain.flatMap(([operations]) => operations),
      );
      expect(given.join()).toBe(chain.reduce((xs, [, change]) => change(xs), upTo(length)).join());
    }),
  );
});

test('take stops an endless generator at once, and closes it', async () => {
  const endless = 'function* () { try { for (;;) yield 1 } finally { accumulators.seen.add(100) } }';
  const counted = op('map', 'x => { accumulators.seen.add(1); return x }');
  const taken = await run([1, 2], [op('flatMap', endless), counted, op('take', '', { count: 3 })]);
  expect([taken, taken.seen]).toEqual([[1, 1, 1], 103]);
  expect(await run([1], [op('flatMap', endless), op('mapPartitions', '([first]) => [first]')])).toEqual([1]);
});

test('foreach and foreachPartition give nothing, and read a generator to its end', async () => {
  for (const [kind, text] of [
    ['foreach', 'async x => accumulators.seen.add(x)'],
    ['foreach', 'async function* (x) { yield; accumulators.seen.add(Decimal.from(x).toNumber()) }'],
    ['foreachPartition', 'function* (xs) { for (const x of xs) yield accumulators.seen.add(x) }'],
  ]) {
    const given = await run([1, 2, 3], [op(kind, text)]);
    expect([given, given.seen]).toEqual([[], 6]);
  }
});

test('what must be held goes to disk, and is removed', async () => {
  const options = { scratch: workspace().folder, memory: 20_000, second: upTo(3000) };
  expect(await run(upTo(3000), [op('map', 'async x => x'), op('mapPartitions', 'xs => xs')], options)).toEqual(
    upTo(3000),
  );
  expect(await run(upTo(3000), [], { ...options, input: 'zip' })).toEqual(upTo(3000).map((n) => [n, n]));
  expect(await run(['a', 'b'], [], { ...options, input: 'cartesian' })).toEqual(
    ['a', 'b'].flatMap((letter) => upTo(3000).map((n) => [letter, n])),
  );
  await expect(run([1], [], { ...options, input: 'zip' })).rejects.toThrow('more in the other dataset');
  expect(readdirSync(options.scratch)).toEqual([]);
});

test('samples repeat for a seed and differ between partitions', async () => {
  const draw = (fraction, withReplacement, partition) =>
    run(upTo(5000), [op('sample', '', { fraction, withReplacement, seed: 7 })], { partition });
  expect(await draw(0.2, false, 0)).toEqual(await draw(0.2, false, 0));
  expect(await draw(0.2, false, 0)).not.toEqual(await draw(0.2, false, 1));
  expect((await draw(0.2, false, 0)).length / 5000).toBeCloseTo(0.2, 1);
  expect((await draw(2.5, true, 0)).length / 5000).toBeCloseTo(2.5, 1);
});

test('a task has its own broadcasts and counts', async () => {
  const runner = new Runner(program);
  const operations = [op('map', 'x => { accumulators.seen.add(2); return broadcasts.list.pop() }')];
  await expect(run([0], operations, { runner })).rejects.toThrow('"list" is not ready');
  runner.setBroadcast('list', [encodeValues([1]), encodeValues([2])]);
  for (const _ of upTo(2)) {
    const given = await run([0, 0], operations, { runner });
    expect([given, given.seen]).toEqual([[2, 1], 4]);
  }
});

describe('aggregates', () => {
  test('a fresh zero for each partition, and one more', async () => {
    const [seqOp, combOp] = [inline('async (xs, x) => (xs.push(x), xs)'), inline('(a, b) => a.concat(b)')];
    const by = { kind: 'fold', zero: encodeConstant([0]), seqOp, combOp };
    expect(await aggregate([[1, 2], [], [3]], by)).toEqual([0, 0, 1, 2, 0, 0, 3]);
  });

  test('nothing', async () => {
    for (const kind of ['sum', 'mean', 'count']) expect(await aggregate([[], []], { kind })).toBe(0);
    for (const by of [{ kind: 'min' }, { kind: 'max' }, { kind: 'reduce', fn: inline('(a, b) => a') }]) {
      await expect(aggregate([[], []], by)).rejects.toThrow('the dataset is empty');
    }
    await expect(run([], [op('take', '', { count: 1, required: true })])).rejects.toThrow('the dataset is empty');
  });

  test('sums lose no digit', async () => {
    const sum = (...partitions) => aggregate(partitions, { kind: 'sum' });
    expect(await sum([Number.MAX_SAFE_INTEGER, 1], [1])).toBe(2n ** 53n + 1n);
    expect(await sum([1, 2n ** 70n])).toBe(2n ** 70n + 1n);
    expect(await sum([0.1, 0.2], [])).toBe(0.1 + 0.2);
    expect(await sum([1, Infinity])).toBe(Infinity);
    expect(String(await sum([0.1, 0.2, 1e-9], [Decimal.from('12345678901234567890.12')]))).toBe(
      '12345678901234567890.420000001',
    );
    expect(await aggregate([[1, 2], [6n]], { kind: 'mean' })).toBe(3);
    await expect(sum([1, '2'])).rejects.toThrow(/only numbers.*'2'/s);
  });
});

test.each([
  [[op('flatMap', 'x => "ab"')], /gave the string 'ab'/],
  [[op('flatMap', 'x => {}')], /gave undefined, which is not iterable/],
  [[op('filter', 'function* () {}')], /gave a generator/],
  [[op('map', 'x => require("yaml")')], /only Node's own modules/],
  [[op('keys')], /pairs.*The element: 0/s],
  [[op('map', 'x => params.lest')], /no parameter "lest". Did you mean "least"/],
  [[op('map', 'x => { params.least = 1 }')], /read only/],
  [[op('map', 'x => accumulators.seen.add("1")')], /takes a finite number/],
  [[op('map', 'async x => { if (x === 900) throw "no" }')], /job.yaml:7.*partition 0: no.*The element: 900/s],
  [[op('mapPartitions', 'xs => [xs.length]')], /has no "length"/],
  [[op('mapPartitions', 'function* (xs) { for (const x of xs) if (x === 4) null.a }')], /The element: 4/],
  [
    [op('map', 'x => x === 900 && null.a'), op('mapPartitions', 'xs => { try { [...xs] } catch {} return [] }')],
    /The element: 900/,
  ],
  [[op('map', 'x => x < 900 ? x : { then: (give) => give(x) }'), op('mapPartitions', 'xs => xs')], /Declare.*async/],
])('a failure is explained: %#', async (operations, message) => {
  await expect(run(upTo(1000), operations)).rejects.toThrow(message);
});

describe('JSON', () => {
  function toJson(value) {
    const writer = new JsonWriter();
    writer.value(value);
    return writer.bytes.toString('utf8', 0, writer.length);
  }

  test('is JSON.stringify for plain data', () => {
    const edges = fc.constantFrom(
      -0,
      9,
      10,
      1e9,
      2 ** 31 - 1,
      2 ** 31,
      -(2 ** 31),
      2 ** 32,
      '\ud800',
      '\x7f',
      'é',
      '\u0122',
    );
    const scalars = fc.array(
      fc.oneof(edges, fc.integer(), fc.string({ unit: 'binary-ascii', maxLength: 60, size: 'max' })),
    );
    const plain = fc.oneof(fc.jsonValue({ stringUnit: 'binary' }), scalars);
    fc.assert(
      fc.property(plain, (value) => toJson(value) === JSON.stringify(value)),
      { seed: 1, numRuns: 300 },
    );
  });

  test('keeps what JSON.stringify loses', () => {
    const values = [2n ** 64n, Decimal.from('0.10'), { a: undefined }, NaN, -Infinity, Buffer.from('hi'), new Set([1])];
    expect(toJson(values)).toBe('[18446744073709551616,0.10,{"a":null},"NaN","-Infinity","aGk=",[1]]');
    expect(toJson([new Map([[1, 2]]), new Map([[[1], 2]])])).toBe('[{"1":2},[[[1],2]]]');
    const cycle = [];
    cycle.push(cycle);
    expect(() => toJson(cycle)).toThrow('holds itself');
    for (const value of [() => 1, /a/, new Error('a'), Promise.resolve(), new (class Opaque {})()]) {
      expect(() => toJson([value])).toThrow('cannot be written as JSON');
    }
  });
});
