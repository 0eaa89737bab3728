import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { dataset } from '../../data.js';
import { ask, COLUMNS, client, dump, ordersTable } from '../../mysql.js';
import { peersIn } from '../../peers.js';

const load = peersIn(import.meta.url).tsspark('job.yaml');
const create = (table) => `DROP TABLE IF EXISTS ${table}; CREATE TABLE ${table} (${COLUMNS}) CHARSET utf8mb4`;

/** Runs the statements and then the command, so that every round starts alike. */
const after = (statements, command) => {
  const first = client(statements).map((word) => `'${word.replaceAll("'", "'\\''")}'`);
  return ['sh', '-c', `${first.join(' ')} && exec "$@"`, 'sh', ...command];
};

export const summary = 'load 1M rows of six columns from tab-separated text into MySQL';
export const needs = ['MYSQL_URL'];

let original;

export function prepare(scale) {
  original = ordersTable(scale);
  const folder = dataset(original, (draft) => {
    const [command, ...flags] = dump(original, join(draft, 'dump'));
    execFileSync(command, flags);
    execFileSync('sh', ['-c', String.raw`sed 's/\tNULL/\t\\N/g' dump > orders.csv && rm dump`], { cwd: draft });
  });
  return join(folder, 'orders.csv');
}

export const peers = {
  mariadb: ({ input }) =>
    after(create('bench_mariadb'), client(`LOAD DATA LOCAL INFILE '${input}' INTO TABLE bench_mariadb`)),
  tsspark: ({ input }) => after(create('bench_tsspark'), load({ input, output: 'bench_tsspark' })),
  'new table': ({ input }) => after('DROP TABLE IF EXISTS bench_new', load({ input, output: 'bench_new' })),
};

export function check(entrants) {
  const digest = (table) =>
    ask(`SELECT count(*), sum(crc32(concat_ws('|', id, customer, name, price, ratio, placed))) FROM ${table}`);
  const expected = digest(original);
  for (const table of entrants.map(({ peer }) => `bench_${peer.split(' ')[0]}`)) {
    if (digest(table) !== expected) throw new Error(`${table} differs from ${original}.`);
    ask(`DROP TABLE ${table}`);
  }
  return Number.parseInt(expected, 10);
}
