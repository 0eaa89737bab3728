import { execFileSync } from 'node:child_process';

export const ROWS = 1_000_000;
export const COLUMNS = 'id bigint, customer int, name varchar(40), price numeric(12,2), ratio float8, placed timestamp';

/** The command of `psql` for the server that POSTGRES_URL names. */
export const client = (statements) => [
  'psql',
  process.env.POSTGRES_URL,
  '-XqAt',
  '-vON_ERROR_STOP=1',
  '-c',
  statements,
];

export function ask(statements) {
  const [command, ...flags] = client(statements);
  return execFileSync(command, flags, { encoding: 'utf8', stdio: 'pipe' }).trim();
}

/** Makes the table of orders, unless it is there, and gives its name. */
export function ordersTable(scale) {
  const table = scale > 1 ? `bench_orders_x${scale}` : 'bench_orders';
  if (ask(`SELECT to_regclass('${table}')`)) return table;
  ask(`CREATE TABLE ${table} (${COLUMNS}); INSERT INTO ${table}
    SELECT n, n * 7919 % 50000, 'order ' || left(md5(n::text), 4 + n::int % 20), n * 31 % 100000 / 100.0,
      CASE WHEN n % 10 > 0 THEN n % 977 / 8.0 END, timestamp '2024-01-01' + n * interval '31.000007 seconds'
    FROM generate_series(1::bigint, ${scale * ROWS}) AS n`);
  ask(`VACUUM ANALYZE ${table}`);
  return table;
}
