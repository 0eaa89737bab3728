import { expect, test } from 'vitest';
import { deltaRs } from '../support/delta-rs.ts';
import { readEach } from '../support/file-sources.ts';

/** Each row lies in a file of its own, so its statistics are as tight as they can be. `plain` has the same rows. */
const HISTORY = `
import datetime as dt, glob, pyarrow.parquet as pq
from decimal import Decimal
at = lambda *parts: dt.datetime(*parts, tzinfo=dt.timezone.utc)
rows = pa.table({
    'id': [0, 1, 2, 3],
    'big': [2**53 + 1, 2**53, None, 5],
    'text': ['é' * 200 + 'z', '', '😀' * 40, None],
    'single': pa.array([0.1, float('nan'), -0.0, None], pa.float32()),
    'money': pa.array([Decimal('0.07'), Decimal('-99999999.99'), None, Decimal(1)], pa.decimal128(10, 2)),
    'wide': pa.array([Decimal('12345678901234567890.123456789'), None, Decimal(0), Decimal(1)], pa.decimal128(29, 9)),
    'instant': [at(2026, 1, 1, 0, 0, 0, 999), at(1969, 12, 31, 23, 59, 59, 999501), None, at(2000, 1, 1)],
    'local': [dt.datetime(2026, 3, 8, 2, 30, 0, 999), None, dt.datetime(1, 1, 1), dt.datetime(2000, 1, 1)],
    'list': [[None], [], None, [1]],
    'key': ['a b/%41+é:=?', None, 'x', 'x'],
    'day': [dt.date(2026, 2, 28), dt.date(1999, 1, 1), None, None],
})
for index in range(4):
    write_deltalake('lake', rows.slice(index, 1), mode='append', partition_by=['key', 'day'])
DeltaTable('lake').create_checkpoint()
for name in sorted(glob.glob('lake/_delta_log/*.json'))[:3]: os.remove(name)
DeltaTable('lake').delete('id = 3')
os.mkdir('plain')
pq.write_table(rows.slice(0, 3), 'plain/a.parquet', write_statistics=False)`;

const CONDITIONS = [
  'true',
  'big > 9007199254740992',
  'big IS NULL',
  "text > concat(repeat('é', 200), 'y')",
  "text = repeat('😀', 40)",
  "text = ''",
  'single = 0.1F',
  'single = 0F',
  'single > 1F',
  "single = float('nan')",
  'money = 0.07',
  'money <= -99999999.99',
  'wide = 12345678901234567890.123456789',
  "instant > TIMESTAMP'2026-01-01 00:00:00.000998Z'",
  "instant = TIMESTAMP'1969-12-31 23:59:59.999501Z'",
  "local = TIMESTAMP_NTZ'2026-03-08 02:30:00.000999'",
  'list IS NOT NULL',
  "key = 'a b/%41+é:=?' OR day IS NULL",
  'key IS NULL',
];

test("a table of delta-rs gives the rows that it was given, under any filter on the log's values", async () => {
  const queries = (path) =>
    CONDITIONS.map((where, index) => [
      `${path}${index}`,
      { path, query: `SELECT * FROM @ WHERE ${where} ORDER BY id` },
    ]);
  const before = { path: 'lake', versionAsOf: 3, query: 'SELECT count(*) AS n FROM @' };
  const sources = { before, ...Object.fromEntries([...queries('lake'), ...queries('plain')]) };
  const read = await readEach({}, sources, { prepare: (space) => deltaRs(space, HISTORY) });
  for (const [index, where] of CONDITIONS.entries()) {
    expect.soft(read[`plain${index}`].rows, where).not.toEqual([]);
    expect.soft(read[`lake${index}`], where).toEqual(read[`plain${index}`]);
  }
  expect(read.before.rows).toEqual([{ n: 4 }]);
});
