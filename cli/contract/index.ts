// `tsspark/contract`: what every connector promises, as cases for any test runner. Ours are held to the same.
import assert from 'node:assert/strict';
import { type ContractSubject, Trial } from './trial.ts';

export type { ContractSubject } from './trial.ts';

export interface ContractCase {
  readonly name: string;
  /** Rejects if the connector breaks the promise. */
  run(): Promise<void>;
}

/** The columns that the cases write. */
export const CONTRACT_SCHEMA = 'id bigint, name string, price decimal(20,4), ratio double, at timestamp';

export const contractCases = (subject: ContractSubject): ContractCase[] =>
  Object.entries(PROMISES).map(([name, check]) => ({ name, run: () => Trial.with(subject, check) }));

const AWKWARD = `SELECT * FROM VALUES
  (9007199254740993L, 'O\\'Neil\\t"\\\\N",\\n李😀', 1234567890123456.7891BD, 0.1D, TIMESTAMP'2026-03-29 02:30:00.123'),
  (-1L, '', -0.0001BD, 1e300D, TIMESTAMP'1969-12-31 23:59:59.5'),
  (0L, NULL, NULL, -2.5e-7D, NULL),
  (1L, 'a', 1BD, NULL, NULL), (2L, 'A', 2BD, NULL, NULL), (3L, 'a ', 3BD, NULL, NULL) AS t(id, name, price, ratio, at)`;

const CONDITIONS = [
  "name = 'a'",
  "name <> 'a'",
  "name > 'a'",
  'name IS NULL',
  'id < 1',
  'id IN (-1, 9007199254740993)',
  'price >= 2 OR ratio < 0',
  "at < '1970-01-01'",
];

const numbered = (start: number, end: number) => ({
  sql: `SELECT id, concat('n', id) name, CAST(id AS decimal(20,4)) price, id / 2 ratio, TIMESTAMP'2026-01-01' at
    FROM range(${start}, ${end})`,
});

const PROMISES: Readonly<Record<string, (trial: Trial) => Promise<void>>> = {
  async 'values come back unchanged, and pushdown changes no result'(trial) {
    await trial.write({ sql: AWKWARD });
    const queries = [
      (from: string) => `SELECT string(id) id, name, string(price) price, ratio, string(at) at FROM ${from} ORDER BY 1`,
      (from: string) => `SELECT count(*) n, count(name) named FROM ${from}`,
      ...CONDITIONS.map((where) => (from: string) => `SELECT string(id) id FROM ${from} WHERE ${where} ORDER BY 1`),
    ];
    for (const query of queries) {
      const rowsOf = async (from: string) => [query('back'), await trial.read({ sql: query(from) })];
      assert.deepEqual(await rowsOf('back'), await rowsOf(`(${AWKWARD})`));
    }
  },

  async 'an RDD is written and read, each row once'(trial) {
    const shout = 'row => ({...row, name: row.name.toUpperCase()})';
    await trial.write({
      ...numbered(0, 12_000),
      steps: [{ repartition: 3 }, { map: shout }, { toDF: CONTRACT_SCHEMA }],
    });
    const steps = [{ filter: "row => row.name === 'N' + row.id" }, { map: 'row => row.id' }, 'sum'];
    assert.deepEqual(await trial.read({ from: 'back', steps }), [(11_999 * 12_000) / 2]);
  },

  async 'the modes mean what they say'(trial) {
    await trial.write(numbered(0, 2), { mode: 'error' });
    await assert.rejects(trial.write(numbered(2, 3), { mode: 'error' }), /exists/);
    await trial.write(numbered(3, 4), { mode: 'ignore' });
    await trial.write(numbered(4, 5));
    assert.deepEqual(await trial.ids(), [0, 1, 4]);
    await trial.write(numbered(7, 8), { mode: 'overwrite' });
    assert.deepEqual(await trial.ids(), [7]);
  },

  async 'a run that fails at another sink leaves the target as it was'(trial) {
    await trial.write(numbered(0, 1));
    await assert.rejects(trial.write(numbered(1, 2), { beside: 'failsToStage' }), /failsToStage/);
    await assert.rejects(trial.write(numbered(2, 3), { beside: 'failsToCommit' }), /failsToCommit/);
    assert.deepEqual(await trial.ids(), [0]);
  },

  async 'a publish that is broken off is finished by the next run, and no row is doubled'(trial) {
    await assert.rejects(trial.write(numbered(0, 1), { beside: 'getsNoAnswer' }), /getsNoAnswer/);
    await trial.write(numbered(1, 2), { beside: 'works' });
    assert.deepEqual(await trial.ids(), [0, 1]);
  },

  async 'a target that is not there is an error, not an empty result'(trial) {
    await assert.rejects(trial.ids(), (error: Error) => error.message.includes(trial.name));
  },
};
