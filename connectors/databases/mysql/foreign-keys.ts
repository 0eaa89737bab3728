import { RunError } from '../../../core/kit.ts';
import type { MysqlConnection } from './connection.ts';
import { quoted, textLiteral } from './sql-text.ts';

/** Its tables are SQL. */
export interface ForeignKey {
  readonly name: string;
  readonly child: string;
  readonly parent: string;
  readonly pairs: [child: string, parent: string][];
}

/** The keys from and to a table, as far as this user may see them. */
export async function foreignKeysOf(
  connection: MysqlConnection,
  table: string,
  side: 'child' | 'parent',
): Promise<ForeignKey[]> {
  const start = side === 'child' ? '' : 'REFERENCED_';
  const rows = await connection.all<[string, string, string, string, string, string, string]>(
    `SELECT CONSTRAINT_NAME, TABLE_SCHEMA, TABLE_NAME, COLUMN_NAME, REFERENCED_TABLE_SCHEMA, REFERENCED_TABLE_NAME, REFERENCED_COLUMN_NAME
    FROM information_schema.KEY_COLUMN_USAGE
    WHERE ${start}TABLE_SCHEMA = DATABASE() AND ${start}TABLE_NAME = ${textLiteral(table)} AND REFERENCED_TABLE_NAME IS NOT NULL`,
  );
  const keys = new Map<string, ForeignKey>();
  for (const [name, database, child, column, parentDatabase, parent, parentColumn] of rows) {
    const id = JSON.stringify([database, child, name]);
    const sql = (...parts: string[]) => parts.map(quoted).join('.');
    if (!keys.has(id))
      keys.set(id, { name, child: sql(database, child), parent: sql(parentDatabase, parent), pairs: [] });
    keys.get(id)!.pairs.push([column, parentColumn]);
  }
  return [...keys.values()];
}

/** The server shows a foreign key only to those with a right on its table, and tells nobody that there are more. */
export async function seesAllForeignKeys(connection: MysqlConnection): Promise<boolean> {
  const grants = (await connection.all<[string]>('SHOW GRANTS')).map(([grant]) => String(grant));
  const isGlobal = (grant: string) =>
    /^GRANT [A-Z_, ]*\b(?:ALL PRIVILEGES|REFERENCES)\b[A-Z_, ]* ON \*\.\* /.test(grant);
  return grants.some(isGlobal) && !grants.some((grant) => grant.startsWith('REVOKE'));
}

/** Does the work with the server's checks, and its cascades, turned off. */
export async function unchecked<Result>(connection: MysqlConnection, work: () => Promise<Result>): Promise<Result> {
  await connection.run('SET foreign_key_checks = 0');
  const result = await work();
  await connection.run('SET foreign_key_checks = 1');
  return result;
}

/** What the server would have checked. */
export async function requireKept(
  connection: MysqlConnection,
  { name, child, parent, pairs }: ForeignKey,
): Promise<void> {
  const own = pairs.map(([column]) => `c.${quoted(column)}`);
  const matches = pairs.map(([, column], index) => `p.${quoted(column)} = ${own[index]}`);
  const [orphan] = await connection.all(
    `SELECT ${own.join(', ')} FROM ${child} AS c LEFT JOIN ${parent} AS p ON ${matches.join(' AND ')}
    WHERE p.${quoted(pairs[0]![1])} IS NULL AND ${own.map((column) => `${column} IS NOT NULL`).join(' AND ')} LIMIT 1`,
  );
  if (orphan)
    throw new RunError(
      `The foreign key constraint ${name} fails: ${child} would refer to (${orphan.join(', ')}), which ${parent} would lack.`,
    );
}
