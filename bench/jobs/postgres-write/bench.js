import { join } from 'node:path';
import { dataset } from '../../data.js';
import { peersIn } from '../../peers.js';
import { ask, COLUMNS, client, ordersTable } from '../../postgres.js';

const load = peersIn(import.meta.url).tsspark('job.yaml');
const drop = (table) => `SET client_min_messages = warning; DROP TABLE IF EXISTS ${table}`;
const create = (table) => `${drop(table)}; CREATE TABLE ${table} (${COLUMNS})`;

/** Runs the statements and then the command, so that every round starts alike. */
const after = (statements, command) => {
  const first = client(statements).map((word) => `'${word.replaceAll("'", "'\\''")}'`);
  return ['sh', '-c', `${first.join(' ')} && exec "$@"`, 'sh', ...command];
};

export const summary = 'load 1M rows of six columns from tab-separated text into PostgreSQL';
export const needs = ['POSTGRES_URL'];

let original;

export function prepare(scale) {
  original = ordersTable(scale);
  const folder = dataset(`postgres_${original}`, (draft) =>
    ask(`\\copy ${original} TO '${join(draft, 'orders.csv')}'`),
  );
  return join(folder, 'orders.csv');
}

export const peers = {
  psql: ({ input }) => after(create('bench_psql'), client(`\\copy bench_psql FROM '${input}'`)),
  tsspark: ({ input }) => after(create('bench_tsspark'), load({ input, output: 'bench_tsspark' })),
  'new table': ({ input }) => after(drop('bench_new'), load({ input, output: 'bench_new' })),
};

export function check(entrants) {
  const row = "concat_ws('|', id, customer, name, price, ratio, placed::timestamp)";
  const digest = (table) => ask(`SET TimeZone = UTC; SELECT count(*), sum(hashtext(${row})) FROM ${table}`);
  const expected = digest(original);
  for (const table of entrants.map(({ peer }) => `bench_${peer.split(' ')[0]}`)) {
    if (digest(table) !== expected) throw new Error(`${table} differs from ${original}.`);
    ask(drop(table));
  }
  return Number.parseInt(expected, 10);
}
