// What a SQL database must tell the base. The base itself writes only SQL that MySQL and PostgreSQL read alike.

import type { DataType, Datum, Field, Schema, SourceFilter, Target, TaskCall } from '../../../core/kit.ts';
import type { Driver, SqlConnection } from './connection.ts';
import type { Scale } from './ranges.ts';

/** One database system, bound to the table or the query of one entry in a spec. Making it does no I/O. */
export interface Dialect<Connection extends SqlConnection> extends Driver<Connection> {
  /** For messages: `MySQL`. */
  readonly name: string;
  /** For messages. It holds no secret. */
  readonly location: string;
  /** The table, or for a query the whole server. */
  readonly target: Target;
  /** The table's name without its database or schema. None for a query. */
  readonly table?: string;
  readonly quoted: (name: string) => string;
}

export interface SourceDialect<Connection extends SqlConnection, Column extends QueryColumn>
  extends Dialect<Connection> {
  /** The schema that SQL must name before the table, if any. */
  readonly qualifier?: string;
  /** `#` starts a comment, as `--` does. */
  readonly hasHashComments: boolean;
  /** A date or time column may hold 0000-00-00, which is less than every real date. */
  readonly hasZeroDates: boolean;
  /** The type to which a value is cast to get its text. */
  readonly textCast: string;
  createIntrospector(connection: Connection): QueryIntrospector<Column>;
  createComparer(scanned: Scanned<Column>): Comparer;
  /** SQL that gives a column, to be read as the type. `isComputed` tells that it is a query's or a view's. */
  select(column: Column, type: DataType, isComputed: boolean): string;
  /** The task that streams the rows of a SELECT. */
  createReader(statement: Statement<Column>): TaskCall;
  /**
   * Names the present state of `from`, which other connections can then read for as long as this one is open.
   * Absent if the server cannot do that.
   */
  exportSnapshot?(connection: Connection, from: string): Promise<string>;
}

export interface Statement<Column> {
  readonly sql: string;
  /** What it selects, in order. A column that the table lacks is undefined, and selected as NULL. */
  readonly columns: readonly (Column | undefined)[];
  readonly snapshot?: string;
}

/** A column of a query's result. A dialect adds what its comparer and its reader need. */
export interface QueryColumn extends Field {
  /** Set if the column can be cut into ranges. */
  readonly rangeScale?: Scale;
}

export interface QueryIntrospector<Column> {
  /** The columns of a query that gives no rows. */
  resultColumns(sql: string): Promise<Column[]>;
  /** False for a view. */
  isBaseTable(table: string): Promise<boolean>;
  /** The columns that `SELECT *` leaves out, if the server has such. */
  invisibleColumnsOf?(table: string): Promise<string[]>;
  /** For want of a snapshot: a text that will differ once the table has changed. Undefined if that is not sure. */
  versionOf?(table: string): Promise<string | undefined>;
}

/** What is known of the table or the query to which conditions are pushed. */
export interface Scanned<Column> {
  /** By their names in the source's schema. Absent until the server has been asked. */
  readonly columns?: ReadonlyMap<string, Column>;
  /** It is a query or a view, which may compare a fraction with more digits than it sends. */
  readonly computed: boolean;
  /** SQL for a column of the source's schema, as the server spells it. */
  readonly nameOf: (column: string) => string;
}

export type Comparison = Extract<SourceFilter, { readonly value: Datum }>;

export type NullTest = Extract<SourceFilter, { readonly kind: 'isNull' | 'isNotNull' }>;

export interface Comparer {
  /** A condition that holds for at least the rows that pass in Spark. Undefined if the server has none. */
  conditionOf(comparison: Comparison): string | undefined;
  /** Whether the server's own test holds for at least the rows that pass in Spark. */
  canTestNull(test: NullTest): boolean;
}

export interface SinkDialect<Connection extends SqlConnection> extends Dialect<Connection> {
  readonly table: string;
  /** The column type for a text of any length. */
  readonly longTextType: string;
  textLiteral(text: string): string;
  canStore(type: DataType): boolean;
  /** The way to another table of the same server, if this entry's own connections cannot see it. */
  driverFor?(target: Target): Driver<Connection>;
  createIntrospector(connection: Connection): TableIntrospector;
  createEditor(connection: Connection): TableEditor;
  /** The task that fills the staging table, with `writeTagged`. */
  createWriter(table: string, columns: readonly TableColumn[]): TaskCall;
}

/** A column of a table that is written. It is stored in the manifest, so it is plain JSON and keeps its form. */
export interface TableColumn {
  readonly name: string;
  /** The type and the collation are spelt as in a CREATE TABLE: `decimal(10,2) unsigned`. */
  readonly type: string;
  readonly collation?: string;
  readonly takesNull: boolean;
  /** The server computes it, and takes no value for it. */
  readonly isGenerated?: true;
  /** `type` is the base of a domain, which may forbid some of its values. */
  readonly isDomain?: true;
}

export interface TableIntrospector {
  /** Undefined if there is no such table. */
  columnsOf(table: string): Promise<TableColumn[] | undefined>;
  /** The tables beside the entry's own whose names match a pattern of LIKE. */
  tablesLike(pattern: string): Promise<string[]>;
  /** SQL for a staging table that was made beside this target. Undefined if it is known to be gone. */
  findBeside(target: Target, table: string): Promise<string | undefined>;
  primaryKeyOf(table: string): Promise<string[]>;
  /** Why a failed write to the table could not be undone, if it could not. */
  obstacleToTransactions(table: string): Promise<{ readonly reason: string; readonly hint: string } | undefined>;
  /** Fails if the user may not write in this mode. Absent if only trying tells. */
  requireRights?(table: string, mode: RowCopy['mode']): Promise<void>;
  /** The other tables whose rows change when a row of this one is deleted, each with its rule. */
  dependantsOf(table: string): Promise<string[]>;
  /** The columns that a new table needs to hold these rows, and to tell their keys apart as Spark does. */
  columnsFor(schema: Schema, key: readonly string[]): Promise<TableColumn[]>;
}

/** The steps of staging and publishing that have no common SQL. Tables come as SQL text, and columns by name. */
export interface TableEditor {
  /** From here on, the connection refuses a value that it would otherwise change. Absent if it has no such setting. */
  beStrict?(): Promise<void>;
  /**
   * Waits up to a second for the lock on writing the entry's table, and tells whether it came. It ends with the connection,
   * which the server closes once it has been silent for so many seconds.
   */
  lock(silence: number): Promise<boolean>;
  /** The table must have transactions, and the other writers of the target must be able to read it. */
  createMarker(table: string, definitions: readonly string[]): Promise<void>;
  /** Creates the table that the tasks fill, with `TAG` last. Gives the columns as the writers must know them. */
  createStaging(
    table: string,
    columns: readonly TableColumn[],
    target: string | undefined,
  ): Promise<readonly TableColumn[]>;
  /** Turns a sealed table into a new target: it loses `TAG`, and gets the key. */
  finishNewTable(table: string, key: readonly string[]): Promise<void>;
  /** In one step, and never within a transaction. Throws `TableMissing` or `TableExists`. */
  renameTable(from: string, to: string): Promise<void>;
  /** Makes the table quick to join on these columns. */
  prepareJoin(table: string, columns: readonly TableColumn[]): Promise<void>;
  /** Stores a row, given as SQL values, in place of any that has the same primary key `id`. */
  replaceRow(table: string, values: readonly string[]): Promise<void>;
  /** Runs within a transaction, and gives the number of staged rows that it has stored. It may use them up. */
  copy(rows: RowCopy): Promise<number>;
}

export interface RowCopy {
  /** SQL. */
  readonly from: string;
  /** The table's name. */
  readonly into: string;
  readonly mode: 'append' | 'overwrite' | 'upsert';
  readonly columns: readonly string[];
  /** For an upsert. No two rows of `from` have the same one. */
  readonly key: readonly string[];
  /** For an upsert. The rows of `from` that have one of these as their `TAG` delete their keys. They count as stored. */
  readonly deleteTags?: readonly number[];
  /** For an upsert. The rows whose keys `from` lacks are deleted. */
  readonly deleteMissing?: boolean;
}
