import { execFileSync } from 'node:child_process';

export const ROWS = 1_000_000;
export const COLUMNS =
  'id bigint, customer int, name varchar(40), price decimal(12,2), ratio double, placed datetime(6)';

/** The command of the `mariadb` client for the server that MYSQL_URL names. */
export function client(statements) {
  const { hostname, port, username, password, pathname } = new URL(process.env.MYSQL_URL);
  const login = [`-h${hostname}`, `-P${port || 3306}`, `-u${username}`, `--password=${decodeURIComponent(password)}`];
  const flags = ['--batch', '--quick', '--skip-column-names', '--local-infile', '--default-character-set=utf8mb4'];
  return ['mariadb', '--no-defaults', ...login, ...flags, pathname.slice(1), '-e', statements];
}

export function ask(statements) {
  const [command, ...flags] = client(statements);
  return execFileSync(command, flags, { encoding: 'utf8' }).trim();
}

export const dump = (table, file) => ['sh', '-c', '"$@" > "$0"', file, ...client(`SELECT * FROM ${table}`)];

/** Makes the table of orders, unless it is there, and gives its name. */
export function ordersTable(scale) {
  const table = scale > 1 ? `bench_orders_x${scale}` : 'bench_orders';
  ask(`CREATE TABLE IF NOT EXISTS ${table} (${COLUMNS}) CHARSET utf8mb4
    SELECT seq AS id, seq * 7919 % 50000 AS customer, concat('order ', left(md5(seq), 4 + seq % 20)) AS name,
      seq * 31 % 100000 / 100 AS price, if(seq % 10, seq % 977 / 8e0, NULL) AS ratio,
      TIMESTAMP'2024-01-01 00:00:00' + INTERVAL seq * 31000007 MICROSECOND AS placed FROM seq_1_to_${scale * ROWS}`);
  return table;
}
