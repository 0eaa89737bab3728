import { DuckDBInstance } from '@duckdb/node-api';
import { peersIn } from '../../peers.js';

const { tsspark } = peersIn(import.meta.url);

/** For each dataset of the job, what must hold of the file made from `n` kilobytes. */
const CASES = {
  wide: (n) => `count(*) = ${n / 16} AND bool_and(id = 16 * file_row_number)`,
  distinct: (n) => `count(*) = ${n} AND count(DISTINCT id) = ${n}`,
  lists: (n) => `count(DISTINCT k) = 1000 AND bool_and(len(items) = ${n / 1000})`,
  listagg: (n) => `count(DISTINCT k) = 100000 AND bool_and(strlen(s) > ${n / 100})`,
  pivot: (n) => `count(*) = ${n / 3} AND bool_and(a[-10] = (3 * k % 10)::TEXT AND c[-10] = ((3 * k + 2) % 10)::TEXT)`,
  sort: (n) => `count(DISTINCT id) = ${n / 16} AND list(s[:12] ORDER BY file_row_number) = list_sort(list(s[:12]))`,
  window: (n) =>
    `count(*) = ${n} AND bool_and(n = CASE WHEN skewed > 0 THEN 1 ELSE ${n} - id - (${n} - 1 - id) // 10 END)`,
  percentile: (n) => `bool_and(exact = ${(125 * n - 1) / 2} AND approximate = ${112.5 * n - 1})`,
};

export const summary = 'each SQL operator that DuckDB cannot spill, on 3 GB under --memory 1g';
export const heavy = true;
export const prepare = (scale) => 3_000_000 * scale;
export const peers = Object.fromEntries(
  Object.keys(CASES).map((name) => [name, tsspark('job.yaml', '--memory=1g', `--param=case=${name}`)]),
);

export async function check(entrants, kilobytes) {
  const connection = await (await DuckDBInstance.create()).connect();
  let total = 0n;
  for (const { peer, output } of entrants) {
    const query = `SELECT ${CASES[peer](kilobytes)}, count(*) FROM read_parquet($1, file_row_number = true)`;
    const [[holds, rows]] = (await connection.runAndReadAll(query, [output])).getRows();
    if (!holds) throw new Error(`The result of ${peer} is wrong.`);
    total += rows;
  }
  return total;
}
