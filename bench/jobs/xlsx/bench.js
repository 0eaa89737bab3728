import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { BENCH, dataset, python } from '../../data.js';
import { peersIn } from '../../peers.js';

const { tsspark } = peersIn(import.meta.url);

export const summary = 'a workbook of 1M rows and 2M distinct strings to Parquet, under --memory 512m';
export const heavy = true;
export const peers = { tsspark: tsspark('job.yaml', '--memory=512m') };

export const prepare = () =>
  dataset('workbook', (folder) =>
    execFileSync(python('xlsx', ['XlsxWriter==3.*']), [join(BENCH, 'jobs/xlsx/workbook.py'), folder]),
  );

export async function check([{ output }], input) {
  const connection = await (await DuckDBInstance.create()).connect();
  const digest = async (path) =>
    (
      await connection.runAndReadAll(
        'SELECT count(*), sum(hash(concat_ws(chr(9), *COLUMNS(*)))) FROM query_table($1)',
        [path],
      )
    ).getRowsJson()[0];
  const [read, expected] = [await digest(output), await digest(join(input, 'orders.csv'))];
  if (String(read) !== String(expected)) throw new Error('The rows are not those that were written.');
  return Number(read[0]);
}
