import { suiteJob } from '../../query-suite/index.js';
import { TABLES, tpchQueries, tpchTable } from '../../tpch.js';

export { checkEachQuery as check, suitePeers as peers } from '../../query-suite/index.js';

export const summary = 'the 22 TPC-H queries at scale 1, from Parquet, as one job';
export const extension = '';

export const prepare = (scale) =>
  suiteJob(`tpch-${scale}`, () => ({
    tables: TABLES.map((table) => [table, tpchTable(table, 'parquet', scale)]),
    queries: tpchQueries().map((sql, index) => [`q${index + 1}`, sql]),
  }));
