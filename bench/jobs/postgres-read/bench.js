import { execFileSync } from 'node:child_process';
import { peersIn } from '../../peers.js';
import { client, ordersTable } from '../../postgres.js';

const { tsspark } = peersIn(import.meta.url);

export const summary = 'dump 1M rows of six columns from PostgreSQL to tab-separated text';
export const needs = ['POSTGRES_URL'];
export const extension = '.csv';
export const prepare = ordersTable;
export const peers = {
  psql: ({ input, output }) => client(`\\copy ${input} TO '${output}'`),
  tsspark: tsspark('job.yaml'),
};

/** The two spell doubles, times and NULL differently, so the first four columns are compared. */
export function check(entrants) {
  const run = (script, file) => execFileSync('sh', ['-c', script, file], { encoding: 'utf8' });
  const digests = entrants.map(({ output }) => run('cut -f 1-4 "$0" | LC_ALL=C sort | cksum', output));
  if (new Set(digests).size > 1) throw new Error('The dumps differ.');
  return Number(run('wc -l < "$0"', entrants[0].output));
}
