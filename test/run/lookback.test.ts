import fc from 'fast-check';
import { expect, test } from 'vitest';
import { changeState, load, run } from '../../cli/api.ts';
import { jsonLines, workspace } from '../support/workspace.ts';

const day = (step) => new Date(Date.UTC(2020, 0, 1 + step)).toISOString();

/** For each type, the value at a step, and a lookback of three steps. */
const TYPES = {
  tinyint: [(step) => step - 128, '3'],
  'decimal(38,10)': [(step) => step / 4, '0.75'],
  double: [(step) => step / 4, '0.75'],
  date: [(step) => day(step).slice(0, 10), '3d'],
  timestamp: [day, '72h'],
  timestamp_ntz: [(step) => day(step).slice(0, 19), '3d'],
};

function nightly(type) {
  const [valueAt, fullLookback] = TYPES[type];
  const job = workspace();
  const loaded = (rows, lookback) => {
    job.write({
      't.csv': `id,at\n${rows.map(({ id, step }) => `${id},${step === null ? '' : valueAt(step)}\n`).join('')}`,
      'job.yaml': {
        sources: { t: { path: 't.csv', schema: `id int, at ${type}`, incremental: { column: 'at', lookback } } },
        sinks: { out: { from: 't', path: 'out', format: 'json', mode: 'append' } },
      },
    });
    return load(job.path('job.yaml'));
  };
  return {
    run: async (rows, { lookback } = { lookback: fullLookback }) => run(await loaded(rows, lookback)),
    set: async (value) => changeState(await loaded([], fullLookback), { set: { t: value } }),
    ids: () =>
      job
        .list('out')
        .flatMap((file) => jsonLines(job.read(`out/${file}`)).map(({ id }) => id))
        .sort((a, b) => a - b),
  };
}

/** Each night some rows come, early or late, and some of those that have come are missing. */
const nights = fc.array(
  fc.record({
    steps: fc.array(fc.integer({ min: 0, max: 6 }), { maxLength: 4 }),
    missing: fc.array(fc.nat(12), { maxLength: 3 }),
  }),
  { minLength: 5, maxLength: 6 },
);

test.each(Object.keys(TYPES))('a row within the lookback of a %s is appended once', async (type) => {
  const property = fc.asyncProperty(nights, async (history) => {
    const job = nightly(type);
    const [rows, expected] = [[], new Set()];
    let cursor = -Infinity;
    for (const [night, { steps, missing }] of history.entries()) {
      for (const step of steps) rows.push({ id: rows.length, step: night + step });
      const present = rows.filter(({ id }) => !missing.includes(id));
      await job.run(present);
      for (const { id, step } of present) if (step >= cursor - 3) expected.add(id);
      cursor = Math.max(cursor, ...present.map(({ step }) => step));
    }
    expect(job.ids()).toEqual([...expected].sort((a, b) => a - b));
  });
  await fc.assert(property, { seed: type.length, numRuns: 2 });
});

const at = (...steps) => steps.map((step) => ({ id: step ?? 0, step }));

test('a lookback that is added later does not reach the rows that were read without it', async () => {
  const job = nightly('tinyint');
  await job.run(at(null, 8, 9, 10), {});
  await job.run(at(null, 8, 9, 10, 12));
  await job.run(at(null, 8, 9, 10, 11, 12));
  await job.run(at(null, 8, 9, 10, 11, 12), {});
  expect(job.ids()).toEqual([0, 8, 9, 10, 11, 12]);
});

test('nor those up to a cursor that has been set', async () => {
  const job = nightly('tinyint');
  await job.set(String(10 - 128));
  for (const more of [[], [null], [null, 12], [null, 11, 12, 13], [null, 11, 12, 13, 20]])
    await job.run(at(9, 10, ...more));
  expect(job.ids()).toEqual([0, 11, 12, 13, 20]);
});
