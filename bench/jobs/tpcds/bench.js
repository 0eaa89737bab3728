import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { dataset, python } from '../../data.js';
import { queryTexts, suiteJob } from '../../query-suite/index.js';

export { checkEachQuery as check, suitePeers as peers } from '../../query-suite/index.js';

export const summary = '93 of the TPC-DS queries at scale 1, from Parquet, as one job';
export const extension = '';

/** As they are written, not every peer can run these and write the result. */
const LEFT_OUT = new Set(['q14', 'q35', 'q39', 'q64', 'q77', 'q90']);

export function prepare(scale) {
  const folder = dataset(`tpcds-${scale}`, (draft) => {
    const program = python('dsdgen', ['duckdb==1.5.5', 'duckdb-extension-tpcds==1.5.5']);
    execFileSync(program, [fileURLToPath(new URL('generate.py', import.meta.url)), String(scale), draft]);
  });
  return suiteJob(`tpcds-${scale}`, () => ({
    tables: readdirSync(folder).map((file) => [basename(file, '.parquet'), join(folder, file)]),
    queries: queryTexts('tpcds', 99)
      .map((sql, index) => [`q${index + 1}`, sql])
      .filter(([name]) => !LEFT_OUT.has(name)),
  }));
}
