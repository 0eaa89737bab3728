import fc from 'fast-check';
import { expect, test } from 'vitest';
import { jsonLines, unordered, workspace } from '../support/workspace.ts';

const count = fc.integer({ min: 1, max: 5 });
const key = fc.oneof(fc.integer({ min: -2, max: 3 }), fc.constantFrom('1', 'a', '__proto__', [1, 'a'], [], { k: 1 }));
const pairs = fc.array(fc.tuple(key, fc.integer({ min: -9, max: 9 })), { maxLength: 14 });
const drawn = fc.sample(fc.record({ left: pairs, right: pairs, slices: count, otherSlices: count, n: count }), {
  seed: 4,
  numRuns: 6,
});
const samples = [...drawn, { left: [], right: [], slices: 2, otherSlices: 1, n: 3 }];

const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);
const unique = (items) => items.filter((item, index) => items.findIndex((other) => same(item, other)) === index);
const keysOf = (items) => items.map(([key]) => key);
const valuesOf = (items) => items.map(([, value]) => value);
const lookUp = (items, key) => valuesOf(items.filter(([other]) => same(key, other)));
const byKey = (items, merge) => unique(keysOf(items)).map((key) => [key, merge(lookUp(items, key), key)]);
const total = (numbers) => numbers.reduce((a, b) => a + b, 0);
const ascending = (numbers) => numbers.toSorted((a, b) => a - b);
const cut = (items, n) =>
  Array.from({ length: n }, (_, i) =>
    items.slice(Math.floor((i * items.length) / n), Math.floor(((i + 1) * items.length) / n)),
  );

function joined(left, right, how) {
  const orNull = (values, kept) => (values.length === 0 && kept.includes(how) ? [null] : values);
  return unique(keysOf([...left, ...right])).flatMap((key) =>
    orNull(lookUp(left, key), ['right', 'full']).flatMap((a) =>
      orNull(lookUp(right, key), ['left', 'full']).map((b) => [key, [a, b]]),
    ),
  );
}

const SUM = '(a, b) => a + b';

/** Each case is `[steps, what plain array code gives]`. */
function inOrder({ left, right, slices, n }, self, other) {
  const values = valuesOf(left);
  const onValues = (step, expected) => [['values', step], expected];
  return {
    narrow: [
      [{ flatMapValues: 'v => [v, -v]' }, { filter: 'p => p[1] > 0' }, { mapValues: 'async v => v * 2' }],
      left.filter(([, value]) => value !== 0).map(([key, value]) => [key, Math.abs(value) * 2]),
    ],
    keyBy: [[{ keyBy: 'p => p[1]' }, 'keys', { flatMap: 'function* (v) { yield v }' }], values],
    glom: [['glom'], cut(left, slices)],
    indexed: [
      [{ mapPartitionsWithIndex: '(index, items) => [[index, [...items]]]' }],
      cut(left, slices).map((items, index) => [index, items]),
    ],
    perPartition: [[{ mapPartitions: 'items => [[...items].length]' }], cut(left, slices).map(({ length }) => length)],
    zipWithIndex: [[{ coalesce: n }, 'zipWithIndex'], left.map((pair, index) => [pair, index])],
    zip: [['values', { zip: self }], left.map((pair) => [pair[1], pair])],
    union: [
      [{ union: other }, 'cache', 'collect'],
      [...left, ...right],
    ],
    sortBy: [[{ sortBy: { fn: 'p => p[1]', partitions: n } }], left.toSorted((a, b) => a[1] - b[1])],
    sortByKey: [
      [{ map: '([k, v]) => [v, k]' }, { sortByKey: { ascending: false, partitions: n } }],
      left.map(([key, value]) => [value, key]).sort((a, b) => b[0] - a[0]),
    ],
    ranges: [
      [
        { keyBy: 'p => p[1]' },
        { partitionBy: { partitions: n, by: 'range' } },
        'keys',
        { mapPartitions: 'items => [...items].sort((a, b) => a - b)' },
      ],
      ascending(values),
    ],
    custom: [
      [{ keyBy: 'p => p[1]' }, { partitionBy: { partitions: n, fn: 'v => v' } }, 'keys', 'glom'],
      Array.from({ length: n }, (_, index) => values.filter((value) => ((value % n) + n) % n === index)),
    ],
    take: [[{ take: n }], left.slice(0, n)],
    top: onValues({ top: n }, ascending(values).reverse().slice(0, n)),
    takeOrdered: onValues({ takeOrdered: { n, fn: 'v => -v' } }, ascending(values).reverse().slice(0, n)),
    takeSample: [[{ takeSample: n }, 'count'], [Math.min(n, left.length)]],
    count: [['count'], [left.length]],
    sum: onValues('sum', [total(values)]),
    fold: onValues({ fold: { zero: 10, fn: SUM } }, [total(values) + 10 * (slices + 1)]),
    aggregate: onValues(
      { aggregate: { zero: [], seqOp: '(all, v) => (all.push(v), all)', combOp: '(a, b) => a.concat(b)' } },
      [values],
    ),
    lookup: [[{ lookup: [1, 'a'] }], lookUp(left, [1, 'a'])],
    foreach: [[{ foreach: 'p => p' }, { foreachPartition: 'items => items' }, 'glom'], [[]]],
    ...(left.length > 0 && {
      first: [['first'], left.slice(0, 1)],
      reduce: onValues({ reduce: SUM }, [total(values)]),
      min: onValues('min', [Math.min(...values)]),
      max: onValues('max', [Math.max(...values)]),
      mean: onValues('mean', [expect.closeTo(total(values) / values.length)]),
    }),
  };
}

function inAnyOrder({ left, right, slices, n }, _, other) {
  const has = (items) => (item) => items.some((each) => same(each, item));
  const holders = (key) => cut(left, slices).filter((items) => lookUp(items, key).length > 0).length;
  const joins = ['inner', 'left', 'right', 'full'].map((how) => [
    how,
    [[{ join: { with: other, how } }], joined(left, right, how)],
  ]);
  return {
    ...Object.fromEntries(joins),
    inPlace: [[{ partitionBy: n }, { join: { with: other, partitions: n } }], joined(left, right, 'inner')],
    reduceByKey: [[{ reduceByKey: { fn: SUM, partitions: n } }], byKey(left, total)],
    reducedInPlace: [[{ partitionBy: n }, { reduceByKey: SUM }], byKey(left, total)],
    foldByKey: [
      [{ foldByKey: { zero: 100, fn: SUM, partitions: slices + 1 } }],
      byKey(left, (values, key) => total(values) + 100 * holders(key)),
    ],
    aggregateByKey: [
      [{ aggregateByKey: { zero: [], seqOp: '(all, v) => (all.push(v), all)', combOp: '(a, b) => a.concat(b)' } }],
      byKey(left, (values) => values),
    ],
    combineByKey: [
      [{ combineByKey: { createCombiner: 'v => 1', mergeValue: 'n => n + 1', mergeCombiners: SUM } }],
      byKey(left, ({ length }) => length),
    ],
    groupByKey: [[{ groupByKey: n }], byKey(left, (values) => values)],
    groupBy: [[{ groupBy: 'p => p[0]' }], byKey(left, (values, key) => values.map((value) => [key, value]))],
    cogroup: [[{ cogroup: other }], byKey([...left, ...right], (_, key) => [lookUp(left, key), lookUp(right, key)])],
    distinct: [['keys', 'distinct'], unique(keysOf(left))],
    intersection: [[{ union: other }, { intersection: other }], unique(right)],
    subtract: [[{ subtract: other }], left.filter((pair) => !has(right)(pair))],
    subtractByKey: [[{ subtractByKey: other }], left.filter(([key]) => !has(keysOf(right))(key))],
    cartesian: [[{ cartesian: other }], left.flatMap((a) => right.map((b) => [a, b]))],
    repartition: [[{ repartition: n }, { persist: 'DISK_ONLY' }, 'checkpoint', { sample: { fraction: 1 } }], left],
    countByKey: [['countByKey'], byKey(left, ({ length }) => length)],
    countByValue: [['keys', 'countByValue'], byKey(left, ({ length }) => length)],
    collectAsMap: [['collectAsMap'], byKey(left, (values) => values.at(-1))],
  };
}

/** Runs every case of every sample in one job, whose one sink has each element beside the name of its case. */
async function holdAgainstArrays(casesOf, arrange, master) {
  const [sources, transforms, expected] = [{}, {}, {}];
  for (const [index, sample] of samples.entries()) {
    const [self, other] = [`left${index}`, `right${index}`];
    sources[self] = { rows: sample.left, partitions: sample.slices };
    sources[other] = { rows: sample.right, partitions: sample.otherSlices };
    const cases = Object.entries(casesOf(sample, self, other)).map(([name, each]) => [`${name}_${index}`, ...each]);
    for (const [name, steps, elements] of cases) {
      transforms[name] = { from: self, steps: [...steps, { map: `x => ['${name}', x]` }] };
      expected[name] = arrange(elements);
    }
    transforms[`all${index}`] = { from: 'none', steps: cases.map(([name]) => ({ union: name })) };
  }
  sources.none = { rows: [], partitions: 1 };
  transforms.all = { from: 'none', steps: samples.map((_, index) => ({ union: `all${index}` })) };
  const job = workspace({ 'job.yaml': JSON.stringify({ sources, transforms }) });
  const given = await job.show('all', '--master', master);
  expect(Object.fromEntries(Object.keys(expected).map((name) => [name, arrange(lookUp(given, name))]))).toEqual(
    expected,
  );
}

test('steps that keep an order agree with array code', { tags: 'slow' }, () =>
  holdAgainstArrays(inOrder, (all) => all, 'local[2]'),
);

test('steps by key agree with array code', { tags: 'slow' }, () =>
  holdAgainstArrays(inAnyOrder, unordered, 'local[1]'),
);

test('inline elements reach a function with every digit', async () => {
  const job = workspace({
    'job.yaml': `params: {n: 5}
sources:
  values: {rows: [1, 19.99, 9007199254740993, 0.1234567890123456789012, 007, "1", "\${n}", true, null, {__proto__: 1}]}
transforms:
  seen:
    from: values
    steps:
      - map: "v => \`\${typeof v} \${Object.hasOwn(v ?? {}, '__proto__') ? Object.keys(v) : v}\`"`,
  });
  expect(await job.show('seen')).toEqual([
    ...['number 1', 'number 19.99', 'bigint 9007199254740993', 'object 0.1234567890123456789012', 'string 007'],
    ...['string 1', 'number 5', 'boolean true', 'object null', 'object __proto__'],
  ]);
});

test('rows keep their slices, a sample is drawn once, and a query reads broadcasts', async () => {
  const job = workspace({
    'job.yaml': `broadcasts: [people]
functions:
  nameOf: {returns: string, fn: "n => broadcasts.people[n].name"}
sources:
  people: {rows: [{name: a}, {name: b}, {name: c}], partitions: 2}
  numbers: {range: 1000}
transforms:
  slices: {from: people, steps: [{map: row => row.name}, glom]}
  some: {from: numbers, steps: [rdd, {sample: {fraction: 0.5}}]}
  none: {from: some, steps: [{subtract: some}]}
  all: {from: slices, steps: [{union: none}]}`,
  });
  const [all, query] = await Promise.all([
    job.show('all'),
    job.ok(['sql', '--job', 'job.yaml', '--format', 'jsonl', 'SELECT nameof(2) AS name']),
  ]);
  expect(all).toEqual([['a'], ['b', 'c']]);
  expect(jsonLines(query.stdout)).toEqual([{ name: 'c' }]);
});
