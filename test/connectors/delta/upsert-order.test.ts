import fc from 'fast-check';
import { expect, test } from 'vitest';
import { rowsOf, runJob } from '../../support/in-process.ts';
import { currentRows, historyRows } from '../../support/upsert-model.ts';
import { unordered, workspace } from '../../support/workspace.ts';

const event = fc.record({
  id: fc.integer({ min: 1, max: 6 }),
  seq: fc.integer({ min: 1, max: 9 }),
  city: fc.constantFrom('Oslo', 'Oslo', 'Rome', null),
  note: fc.constantFrom('a', 'b', null),
  op: fc.constantFrom('U', 'U', 'U', 'D'),
});

/** Events in any order, some of them twice, cut into runs. */
const history = (mostRuns) =>
  fc
    .tuple(fc.array(event, { minLength: 25, maxLength: 50 }), fc.integer({ min: 2, max: mostRuns }))
    .chain(([events, count]) => {
      const runsOfEvent = fc.array(fc.nat(count - 1), { minLength: 1, maxLength: 2 });
      return fc
        .tuple(...events.map(() => runsOfEvent))
        .map((places) =>
          Array.from({ length: count }, (_, run) =>
            events.flatMap((each, at) => places[at].filter((place) => place === run).map(() => each)),
          ),
        );
    });

const without = (rows, names) =>
  rows.map((row) => Object.fromEntries(Object.entries(row).filter(([name]) => !names.includes(name))));

const SINKS = {
  current: [{}, currentRows],
  bare: [{ exceptColumns: ['op', 'seq'], partitionBy: ['city'] }, currentRows],
  history: [{ scdType: 2, trackColumns: ['city'] }, (events) => historyRows(events, ['city'])],
  spans: [
    { scdType: 2, exceptColumns: ['op', 'seq'], partitionBy: ['note'] },
    (events) => historyRows(events, ['city', 'note']),
  ],
};

const agreesWithModel = (names, mostRuns) =>
  fc.asyncProperty(history(mostRuns), async (runs) => {
    const space = workspace();
    const common = { from: 'events', format: 'delta', mode: 'upsert', key: ['id'], sequenceBy: 'seq' };
    const sinks = Object.fromEntries(
      names.map((path) => [
        path,
        { ...common, path, applyAsDeletes: "op = 'D'", exceptColumns: ['op'], ...SINKS[path][0] },
      ]),
    );
    for (const run of runs) {
      space.write({ 'events.jsonl': run.map((each) => `${JSON.stringify(each)}\n`).join('') });
      const events = { path: 'events.jsonl', schema: 'id int, seq int, city string, note string, op string' };
      await runJob(space, { sources: { events }, sinks });
    }
    for (const name of names) {
      const expected = without(SINKS[name][1](runs.flat()), sinks[name].exceptColumns);
      expect(unordered(await rowsOf(space, { path: name, format: 'delta' })), name).toEqual(unordered(expected));
    }
  });

test('the table does not depend on the order of events, on repeats, or on how runs cut them', () =>
  fc.assert(agreesWithModel(['current', 'history'], 3), { numRuns: 1, endOnFailure: true }));

test('the same for longer histories and more kinds of sinks', { tags: ['slow'], timeout: 900_000 }, () =>
  fc.assert(agreesWithModel(Object.keys(SINKS), 12), {
    numRuns: Number(process.env.HISTORIES ?? 3),
    endOnFailure: true,
  }),
);
