import { execFileSync } from 'node:child_process';
import { dirname, join } from 'node:path';
import { dataset, python } from './data.js';
import { queryTexts } from './query-suite/index.js';

export const TABLES = ['customer', 'lineitem', 'nation', 'orders', 'part', 'partsupp', 'region', 'supplier'];

export function tpchTable(table, format, scale) {
  const folder = dataset(`tpch-${scale}-${table}-${format}`, (draft) => {
    const generator = join(dirname(python('tpchgen', ['tpchgen-cli==4.0.0'])), 'tpchgen-cli');
    execFileSync(generator, [format, `--scale-factor=${scale}`, `--tables=${table}`, `--output-dir=${draft}`]);
  });
  return join(folder, `${table}.${format}`);
}

export const tpchQueries = () => queryTexts('tpch', 22);
