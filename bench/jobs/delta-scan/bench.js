import { execFileSync } from 'node:child_process';
import { linkSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { dataset } from '../../data.js';
import { peersIn } from '../../peers.js';
import { tpchTable } from '../../tpch.js';

const { tsspark } = peersIn(import.meta.url);

export const summary = 'TPC-H query 1 at scale 1, from a Delta table, beside the same files as plain Parquet';

export function prepare(scale) {
  const input = tpchTable('lineitem', 'parquet', scale);
  const folder = dataset(`tpch-${scale}-lineitem-delta`, (draft) => {
    const output = join(draft, 'delta');
    const [command, ...args] = tsspark('convert.yaml')({ input, output });
    execFileSync(command, args);
    mkdirSync(join(draft, 'parquet'));
    for (const name of readdirSync(output).filter((each) => each.endsWith('.parquet')))
      linkSync(join(output, name), join(draft, 'parquet', name));
  });
  return { parquet: join(folder, 'parquet'), delta: join(folder, 'delta') };
}

const from = (format) => (files) => tsspark('job.yaml')({ ...files, input: files.input[format] });

export const peers = { parquet: from('parquet'), tsspark: from('delta') };
