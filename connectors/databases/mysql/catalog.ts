import { errorNumber, type Session } from './session.ts';
import { quoted, textLiteral } from './sql-text.ts';

/** A column of a table that is written. Plain JSON. */
export interface TableColumn {
  readonly name: string;
  /** As in a CREATE TABLE: `decimal(10,2) unsigned`. */
  readonly type: string;
  readonly collation?: string;
  readonly takesNull: boolean;
}

export const NO_SUCH_TABLE = 1146;

/** Gives nothing if the table that the work names does not exist. */
export const unlessMissing = <Result>(work: Promise<Result>): Promise<Result | undefined> =>
  work.catch((error) => (errorNumber(error) === NO_SUCH_TABLE ? undefined : Promise.reject(error)));

export async function columnsOf(session: Session, table: string): Promise<TableColumn[] | undefined> {
  type Shown = [name: string, type: string, collation: string | null, nullable: string, ...rest: (string | null)[]];
  const rows = await unlessMissing(session.all<Shown>(`SHOW FULL COLUMNS FROM ${quoted(table)}`));
  return rows?.map(([name, type, collation, nullable, , , extra]) => ({
    name,
    type: String(type),
    collation: collation ?? undefined,
    takesNull: nullable === 'YES' || /auto_increment/i.test(extra ?? ''),
  }));
}

/** A view has no engine. */
async function engineOf(session: Session, table: string) {
  const [row] = await session.all<[string, string]>(
    `SELECT ENGINE, TRANSACTIONS FROM information_schema.TABLES JOIN information_schema.ENGINES USING (ENGINE)
      WHERE TABLE_SCHEMA = DATABASE() AND TABLE_NAME = ${textLiteral(table)}`,
  );
  return row && { name: row[0], transactional: row[1] === 'YES' };
}

export const isBaseTable = async (session: Session, table: string): Promise<boolean> =>
  (await engineOf(session, table)) !== undefined;

/** Why a failed write to the table could not be undone, if it could not. */
export async function obstacleToTransactions(session: Session, table: string): Promise<string | undefined> {
  const engine = await engineOf(session, table);
  if (!engine) return 'it is a view';
  return engine.transactional ? undefined : `its engine, ${engine.name}, has no transactions`;
}

export async function primaryKeyOf(session: Session, table: string): Promise<string[]> {
  const rows = await session.all<string[]>(`SHOW INDEX FROM ${quoted(table)} WHERE Key_name = 'PRIMARY'`);
  return rows.map(([, , , , column]) => column!);
}

/** The other tables whose rows change when a row of this one is deleted. */
export async function dependantsOf(session: Session, table: string): Promise<string[]> {
  const name = textLiteral(table);
  const rows = await session.all<[string, string]>(
    `SELECT TABLE_NAME, DELETE_RULE FROM information_schema.REFERENTIAL_CONSTRAINTS
      WHERE UNIQUE_CONSTRAINT_SCHEMA = DATABASE() AND REFERENCED_TABLE_NAME = ${name}
        AND DELETE_RULE NOT IN ('RESTRICT', 'NO ACTION') AND NOT (CONSTRAINT_SCHEMA = DATABASE() AND TABLE_NAME = ${name})`,
  );
  return rows.map(([child, rule]) => `${child} (ON DELETE ${rule})`);
}

/** The collation under which only the same text is equal, or the nearest that the server has. */
export async function exactCollation(session: Session): Promise<string> {
  const [row] = await session.all<[string]>(
    "SHOW COLLATION WHERE Collation IN ('utf8mb4_nopad_bin', 'utf8mb4_0900_bin')",
  );
  return row?.[0] ?? 'utf8mb4_bin';
}
