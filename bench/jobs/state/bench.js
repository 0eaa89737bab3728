import assert from 'node:assert/strict';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { dataset } from '../../data.js';
import { median } from '../../measure.js';
import { peersIn } from '../../peers.js';

const { tsspark } = peersIn(import.meta.url);
const SIZES = { '100k': 100_000, '4M': 4_000_000 };
const [BATCHES, BATCH_ROWS, FILLING_ROWS] = [50, 100, 1000];
const OPERATORS = {
  sum: { step: { groupBy: { by: ['user'], agg: { n: 'count(*)', total: 'sum(id)' } } }, outputMode: 'update' },
  dedup: { step: { dropDuplicates: ['user'] }, outputMode: 'append' },
};

export const summary = `${BATCHES} batches of ${BATCH_ROWS} rows, after one that leaves a small or a large state`;
export const heavy = true;
export const extension = '';

/** The first batch has each key once. Half the keys of the others are from all over the state, and half are new. */
function jobOf({ step, outputMode }, keys) {
  const filling = Array.from({ length: keys / FILLING_ROWS }, (_, row) => ({
    first: row * FILLING_ROWS,
    count: FILLING_ROWS,
    stride: 1,
  }));
  const small = (_, first) => [{ first, count: BATCH_ROWS, stride: (2 * keys) / BATCH_ROWS }];
  const steps = [
    { select: 'explode(sequence(first, first + (count - 1) * stride, stride)) AS id' },
    { withColumn: { user: "concat('user-', id)" } },
    step,
  ];
  return {
    params: { input: { type: 'string' }, output: { type: 'string' } },
    stream: { trigger: 'availableNow', checkpoint: `\${output}/checkpoint` },
    sources: { events: { queue: [filling, ...Array.from({ length: BATCHES }, small)] } },
    transforms: { result: { from: 'events', steps } },
    sinks: { out: { from: 'result', format: 'console', numRows: 1, outputMode } },
  };
}

const variants = Object.entries(OPERATORS).flatMap(([name, operator]) =>
  Object.entries(SIZES).map(([size, keys]) => ({ peer: `${name}-${size}`, operator, keys })),
);

export const prepare = () =>
  dataset('stream-state', (draft) => {
    for (const { peer, operator, keys } of variants)
      writeFileSync(join(draft, `${peer}.yaml`), JSON.stringify(jobOf(operator, keys)));
  });

export const peers = Object.fromEntries(
  variants.map(({ peer }) => [
    peer,
    (files) => tsspark(pathToFileURL(join(files.input, `${peer}.yaml`)), `--report=${files.output}/report.json`)(files),
  ]),
);

/** Also prints the time of a batch, since that of the whole process includes the first. */
export function check(entrants) {
  for (const { peer, output } of entrants) {
    const read = (file) => JSON.parse(readFileSync(join(output, file), 'utf8'));
    const [first, ...small] = read('report.json').stream.recent;
    assert.equal(small.length, BATCHES);
    const milliseconds = small.map(({ seconds }) => 1000 * seconds);
    console.log(
      `  ${peer}: the first batch takes ${first.seconds} s, a small one ${median(milliseconds).toFixed(0)} ms, ` +
        `and the slowest of those ${Math.max(...milliseconds).toFixed(0)} ms`,
    );
  }
  return BATCHES * BATCH_ROWS;
}
