import { execFileSync } from 'node:child_process';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { dataset, python } from '../../data.js';
import { peersIn } from '../../peers.js';

const upsert = peersIn(import.meta.url).tsspark('job.yaml');
const deltaRs = (...words) => [
  python('deltalake', ['deltalake==1.7.0', 'pyarrow']),
  join(import.meta.dirname, 'peer.py'),
  ...words,
];
const run = ([program, ...words]) => String(execFileSync(program, words));

export const summary = 'upsert 1% into a Delta table of 10M rows, with keys in every file, under --memory 1g';
export const extension = '';

export function prepare(scale) {
  const count = 10_000_000 * scale;
  return dataset(`delta-upsert-${scale}`, (draft) => {
    const write = (name, rows, ...flags) =>
      run(peersIn(import.meta.url).tsspark('data.yaml', ...flags)({ input: rows, output: join(draft, name) }));
    write('rows.parquet', count);
    // Nine in ten changes replace a row.
    write('changes.parquet', count / 100, '--param=step=111', '--param=salt=1');
    run(deltaRs('make', join(draft, 'rows.parquet'), join(draft, 'table')));
    rmSync(join(draft, 'rows.parquet'));
  });
}

/** Every round starts from hard links to the same table. */
const onCopy =
  (command) =>
  ({ input, output, memory = '1g' }) => [
    'sh',
    '-c',
    'cp -al "$1" "$2" && shift 2 && exec "$@"',
    'sh',
    join(input, 'table'),
    output,
    ...command({ input: join(input, 'changes.parquet'), output, memory }),
  ];

export const peers = {
  'delta-rs': onCopy(({ input, output }) => deltaRs('merge', input, output)),
  tsspark: onCopy(upsert),
};

export function check(entrants) {
  const digests = entrants.map(({ output }) => run(deltaRs('digest', output)));
  if (new Set(digests).size > 1) throw new Error(`The tables differ:\n${digests.join('')}`);
  return Number.parseInt(digests[0], 10);
}
