import { deepStrictEqual } from 'node:assert';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, describe, expect, test } from 'vitest';
import { decodeValues, encodeConstant, encodeValues } from '../../core/task/codec.ts';
import { keyedCollector } from '../../core/task/keyed/index.ts';
import { compareKeys, sameKey } from '../../core/task/keys.ts';
import { elementsOutput, shuffleOutput } from '../../core/task/shuffle/index.ts';
import { anyElement, orderedKeys } from './elements.ts';

const root = mkdtempSync(join(tmpdir(), 'keyed-'));
afterAll(() => rmSync(root, { recursive: true }));

const step = { name: 'step' };

function contextOf(memory, task = {}, write = undefined) {
  return {
    task: { partition: 0, stage: { operations: [{ step }] }, ...task },
    host: { scratch: mkdtempSync(join(root, 'task-')), write },
    memory,
    callable: (fn) => fn,
    blame: (_, cause, element, fn) => Object.assign(new Error(cause.message), { element, fn }),
  };
}

async function collect(operation, elements, { memory = 1e8, encoded = false } = {}) {
  const context = contextOf(memory);
  const collector = keyedCollector({ ...operation, step }, context);
  if (encoded && collector.addBlock) await collector.addBlock(encodeValues(elements));
  else for (const element of elements) await collector.add(element);
  const spilled = readdirSync(context.host.scratch).length > 0;
  const results = [];
  for (const batch of collector.finish()) results.push(...(await batch));
  expect(readdirSync(context.host.scratch)).toEqual([]);
  return Object.defineProperty(results, 'spilled', { value: spilled });
}

const settings = fc.record({ memory: fc.constantFrom(200, 2000, 1e8), encoded: fc.boolean() });
const numbered = (keys) => keys.map((key, index) => [key, index]);
const many = (keys) => fc.array(keys, { maxLength: 80, size: 'max' });
const sortablePairs = fc.oneof(...orderedKeys.map(many)).map(numbered);
const anyPairs = fc
  .array(fc.oneof(anyElement, ...orderedKeys), { minLength: 1, maxLength: 20 })
  .chain((keys) => many(fc.constantFrom(...keys, 1, 1n, '1', { a: 0, b: null }, { b: undefined, a: -0 })))
  .map(numbered);

function plainGroups(pairs) {
  const groups = [];
  for (const [key, value] of pairs) {
    const group = groups.find(([known]) => sameKey(known, key));
    if (group) group[1].push(value);
    else groups.push([key, [value]]);
  }
  return groups;
}

const byFirstValue = (groups) => groups.toSorted((a, b) => a[1][0] - b[1][0]);
const inAnyOrder = (elements) => elements.map((element) => JSON.stringify(element)).sort();
const append = (list, value) => [...list, value];
const concat = (a, b) => a.concat(b);

describe('collectors give what plain array code gives, in any memory', () => {
  test('groupByKey', () =>
    fc.assert(
      fc.asyncProperty(anyPairs, settings, async (pairs, setting) => {
        deepStrictEqual(byFirstValue(await collect({ kind: 'groupByKey' }, pairs, setting)), plainGroups(pairs));
      }),
    ));

  test('combineByKey, whole and in two phases, with plain and async functions', () => {
    const fold = {
      kind: 'fold',
      zero: encodeConstant([]),
      seqOp: (list, value) => list.push(value) && list,
      combOp: concat,
    };
    const combine = {
      kind: 'combine',
      createCombiner: async (value) => [value],
      mergeValue: async (list, value) => append(list, value),
      mergeCombiners: async (a, b) => concat(a, b),
    };
    return fc.assert(
      fc.asyncProperty(anyPairs, settings, fc.constantFrom(fold, combine), async (pairs, setting, by) => {
        const run = (phase, input) => collect({ kind: 'combineByKey', phase, by }, input, setting);
        const partials = [...(await run('partial', pairs.slice(0, 30))), ...(await run('partial', pairs.slice(30)))];
        deepStrictEqual(byFirstValue(await run('whole', pairs)), plainGroups(pairs));
        deepStrictEqual(byFirstValue(await run('final', partials)), plainGroups(pairs));
      }),
    );
  });

  test('sortByKey', () =>
    fc.assert(
      fc.asyncProperty(sortablePairs, settings, fc.boolean(), async (pairs, setting, ascending) => {
        const expected = pairs.toSorted(([a], [b]) => (ascending ? compareKeys(a, b) : compareKeys(b, a)));
        deepStrictEqual([...(await collect({ kind: 'sortByKey', ascending }, pairs, setting))], expected);
      }),
      { numRuns: 300 },
    ));

  test('cogroup and the joins', () => {
    const side = fc.array(
      fc.tuple(fc.nat(8), fc.nat()).map((pair) => [...pair]),
      { maxLength: 15 },
    );
    return fc.assert(
      fc.asyncProperty(side, side, settings, async (lefts, rights, setting) => {
        const at = (pairs, key) => pairs.filter(([k]) => k === key).map(([, value]) => value);
        const keys = [...new Set([...lefts, ...rights].map(([key]) => key))];
        const inner = lefts.flatMap(([key, left]) => at(rights, key).map((right) => [key, [left, right]]));
        const unmatched = lefts.filter(([key]) => at(rights, key).length === 0);
        const leftOnly = unmatched.map(([key, left]) => [key, [left, null]]);
        const rightOnly = rights
          .filter(([key]) => at(lefts, key).length === 0)
          .map(([key, right]) => [key, [null, right]]);
        const tagged = [lefts, rights].flatMap((pairs, tag) => pairs.map(([key, value]) => [key, [tag, value]]));
        for (const [give, expected] of Object.entries({
          inner,
          left: [...inner, ...leftOnly],
          right: [...inner, ...rightOnly],
          full: [...inner, ...leftOnly, ...rightOnly],
          subtractByKey: unmatched,
          intersection: [...new Set(inner.map(([key]) => key))],
          cogroup: keys.map((key) => [key, [at(lefts, key), at(rights, key)]]),
        })) {
          expect(inAnyOrder(await collect({ kind: 'cogroup', give }, tagged, setting))).toEqual(inAnyOrder(expected));
        }
      }),
      { numRuns: 30 },
    );
  });
});

test('many pairs go through the disk, with one very frequent key', async () => {
  const pairs = Array.from({ length: 20_000 }, (_, n) => [
    n % 3 ? `${'key'.repeat(n % 7)}${(n * 7919) % 500}` : 'hot',
    n,
  ]);
  const groups = new Map();
  for (const [key, value] of pairs) (groups.get(key) ?? groups.set(key, []).get(key)).push(value);
  const each = (summary) => new Map([...groups].map(([key, values]) => [key, summary(values)]));
  const combining = (by) => ({ kind: 'combineByKey', phase: 'whole', by });
  for (const [operation, expected] of [
    [{ kind: 'groupByKey' }, groups],
    [combining({ kind: 'count' }), each((values) => values.length)],
    [combining({ kind: 'last' }), each((values) => values.at(-1))],
    [combining({ kind: 'reduce', fn: Math.min }), each((values) => values[0])],
  ]) {
    const results = await collect(operation, pairs, { memory: 10_000, encoded: true });
    deepStrictEqual([results.spilled, results.length, new Map(results)], [true, groups.size, expected]);
  }
  const sorted = await collect({ kind: 'sortByKey', ascending: true }, pairs, { memory: 10_000 });
  deepStrictEqual([sorted.spilled, [...sorted]], [true, pairs.toSorted(([a], [b]) => compareKeys(a, b))]);
});

test('keys that wait to be looked up together are folded in order, also by a function that is async at times', async () => {
  const keys = [
    '',
    'é',
    '大',
    '\0',
    'elevenchars',
    'twelve chars',
    'a key of some length',
    null,
    0,
    64,
    0.5,
    [1, 'a'],
    2n,
  ];
  const pairs = numbered(fc.sample(fc.oneof(fc.constantFrom(...keys), fc.nat(150)), { seed: 1, numRuns: 3000 }));
  const next = (hash, value) => (hash * 31 + value) % 1_000_003;
  const fn = (hash, value) => (value % 50 ? next(hash, value) : Promise.resolve(next(hash, value)));
  const expected = plainGroups(pairs).map(([key, values]) => [key, values.reduce(next)]);
  for (const encoded of [false, true]) {
    const operation = { kind: 'combineByKey', phase: 'whole', by: { kind: 'reduce', fn } };
    deepStrictEqual([...(await collect(operation, pairs, { encoded }))], expected);
  }
});

test('an object that is changed and given again counts as it was each time', async () => {
  function* reused() {
    const pair = [[0], { n: 0 }];
    for (const n of [1, 2, 5, 4, 3]) {
      pair[0][0] = n % 2;
      pair[1].n = n;
      yield pair;
    }
  }
  const by = { kind: 'reduce', fn: (a, b) => (a.n > b.n ? a : b) };
  const greatest = await collect({ kind: 'combineByKey', phase: 'partial', by }, reused());
  expect(JSON.stringify(greatest)).toBe('[[[1],{"n":5}],[[0],{"n":4}]]');
});

test('a large join is given lazily, and its results share no object', () => {
  const collector = keyedCollector({ kind: 'cogroup', give: 'inner', step }, contextOf(1e8));
  for (let n = 0; n < 40_000; n++) collector.add(['key', [n % 2, { n }]]);
  const [[first, second]] = collector.finish();
  first[1][0].n = 'changed';
  expect(second).toEqual(['key', [{ n: 0 }, { n: 3 }]]);
});

test('a failure names the element and the function', async () => {
  for (const encoded of [false, true]) {
    for (const kind of ['groupByKey', 'sortByKey', 'cogroup', 'combineByKey']) {
      const failure = collect({ kind, by: { kind: 'count' } }, ['ab'], { encoded });
      await expect(failure).rejects.toMatchObject({ message: expect.stringContaining('needs a pair'), element: 'ab' });
    }
  }
  for (const keys of [
    [1, 'a'],
    [[null], 1],
    [[1], 2],
    [{}, {}],
  ]) {
    await expect(collect({ kind: 'sortByKey', ascending: true }, numbered(keys))).rejects.toThrow('Cannot order');
  }
  const fn = () => Promise.reject(new Error('no'));
  const failure = collect({ kind: 'combineByKey', phase: 'whole', by: { kind: 'reduce', fn } }, numbered(['a', 'a']));
  await expect(failure).rejects.toMatchObject({ message: 'no', element: ['a', 1], fn });
});

describe('outputs', () => {
  async function write(makeOutput, output, elements, task = {}) {
    const partitions = Array.from({ length: output.partitioner?.partitions ?? 1 }, () => []);
    const context = contextOf(1000, task, (partition, block, count) => {
      expect(decodeValues(block)).toHaveLength(count);
      partitions[partition].push(...decodeValues(block));
    });
    const collector = makeOutput({ ...output, step }, context);
    // The first half comes encoded, as from a stage that has stored it.
    const encoded = collector.addBlock ? elements.length >> 1 : 0;
    collector.addBlock?.(encodeValues(elements.slice(0, encoded)));
    for (const element of elements.slice(encoded)) await collector.add(element);
    expect([...collector.finish(), collector.result().count]).toEqual([elements.length]);
    return { partitions, ...collector.result() };
  }
  const shuffle = async (partitioner, elements, task) =>
    (await write(shuffleOutput, { partitioner }, elements, task)).partitions;
  const sampleOf = async (pairs, count) => (await write(elementsOutput, { sampleKeys: { count, step } }, pairs)).sample;
  const keysOf = (partitions) => partitions.map((pairs) => pairs.map(([key]) => key));

  test('elements keep their order', () =>
    fc.assert(
      fc.asyncProperty(anyPairs, async (pairs) =>
        deepStrictEqual((await write(elementsOutput, {}, pairs)).partitions, [pairs]),
      ),
      { numRuns: 30 },
    ));

  test('hashing keeps equal keys together and in order', () =>
    fc.assert(
      fc.asyncProperty(anyPairs, fc.constantFrom(1, 2, 7, 2000), async (pairs, partitions) => {
        const dealt = await shuffle({ kind: 'hash', partitions }, pairs);
        deepStrictEqual(byFirstValue(dealt.flatMap(plainGroups)), plainGroups(pairs));
      }),
    ));

  test('ranges, each sorted, are the whole sorted', () =>
    fc.assert(
      fc.asyncProperty(
        sortablePairs,
        fc.integer({ min: 1, max: 9 }),
        fc.boolean(),
        async (pairs, partitions, ascending) => {
          const samples = [await sampleOf(pairs.slice(0, 20), 5), await sampleOf(pairs.slice(20), 5)];
          const dealt = await shuffle({ kind: 'range', partitions, ascending }, pairs, { samples });
          const sorted = (some) => some.toSorted(([a], [b]) => compareKeys(a, b) * (ascending ? 1 : -1));
          deepStrictEqual(dealt.flatMap(sorted), sorted(pairs));
          expect(dealt.flatMap(plainGroups)).toHaveLength(plainGroups(pairs).length);
        },
      ),
    ));

  test('ranges are even though the sampled partitions are not', async () => {
    const pairs = Array.from({ length: 4000 }, (_, n) => [n, n]);
    const samples = [await sampleOf(pairs.slice(0, 200), 200), await sampleOf(pairs.slice(200), 200)];
    const dealt = await shuffle({ kind: 'range', partitions: 4, ascending: true }, pairs, { samples });
    for (const { length } of dealt) expect(Math.abs(length - 1000)).toBeLessThan(300);
  });

  test('integers, a function and turns choose the partition', async () => {
    const pairs = numbered([-4, -1, 0, 1, 5n]);
    expect(keysOf(await shuffle({ kind: 'hash', partitions: 3 }, pairs))).toEqual([[0], [-1, 1], [-4, 5n]]);
    const custom = (fn) => shuffle({ kind: 'custom', partitions: 3, fn }, pairs);
    expect(keysOf(await custom(async (key) => key))).toEqual([[0], [1], [-4, -1, 5n]]);
    await expect(custom(() => 1.5)).rejects.toThrow('whole number, but it gave 1.5');
    expect(await shuffle({ kind: 'roundRobin', partitions: 3 }, [1, 2, 3, 4], { partition: 1 })).toEqual([
      [3],
      [1, 4],
      [2],
    ]);
  });
});
