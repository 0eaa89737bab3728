import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { BENCH, dataset, python } from '../../data.js';
import { PYSPARK, peersIn } from '../../peers.js';
import { tpchTable } from '../../tpch.js';

const { tsspark, pyspark } = peersIn(import.meta.url);

export const summary = "TPC-H query 1 at scale 1, from Spark's ORC under zstd, beside the same from Parquet";

export function prepare(scale) {
  const parquet = tpchTable('lineitem', 'parquet', scale);
  const folder = dataset(`tpch-${scale}-lineitem-orc`, (draft) => {
    const convert = [join(BENCH, 'twin.py'), 'local', join(import.meta.dirname, 'convert.py')];
    execFileSync(python('pyspark', PYSPARK), [...convert, parquet, join(draft, 'lineitem')]);
  });
  return { parquet, orc: join(folder, 'lineitem') };
}

const from = (format, peer) => Object.assign((files) => peer({ ...files, input: files.input[format] }), peer);

export const peers = {
  parquet: from('parquet', tsspark('job.yaml')),
  tsspark: from('orc', tsspark('job.yaml')),
  pyspark: from('orc', pyspark),
};
