import type { ConnectorContext } from '../../../core/kit.ts';
import type { Dialect, SinkDialect, SourceDialect } from '../base/dialect.ts';
import { createComparer } from './comparer.ts';
import { PostgresConnection } from './connection.ts';
import { createEditor } from './editor.ts';
import { type Endpoint, targetOf } from './endpoint.ts';
import { PostgresIntrospector } from './introspector.ts';
import { NAME } from './options.ts';
import type { StatementSplit } from './reader.ts';
import { type ResultColumn, selected } from './result-columns.ts';
import { quoted, textLiteral } from './sql-text.ts';
import { canStore } from './types.ts';
import type { StagedWrite } from './writer.ts';

const dialect = (endpoint: Endpoint): Omit<Dialect<PostgresConnection>, 'connect'> => ({
  patience: endpoint.patience,
  name: NAME,
  location: endpoint.location,
  target: targetOf(endpoint),
  table: endpoint.table,
  quoted,
});

export const sourceDialect = (endpoint: Endpoint): SourceDialect<PostgresConnection, ResultColumn> => ({
  ...dialect(endpoint),
  connect: (signal) => PostgresConnection.open(endpoint, signal),
  qualifier: endpoint.schema,
  hasHashComments: false,
  hasZeroDates: false,
  textCast: 'text',
  createIntrospector: (connection) => new PostgresIntrospector(connection),
  createComparer: (scanned) => createComparer(scanned, endpoint.timeZone),
  select: (column, type) => selected(column, type).sql,
  createReader: ({ sql, columns, snapshot }) => ({
    name: 'read postgres',
    argument: {
      endpoint,
      sql,
      snapshot,
      columns: columns.map((column) => (column ? { name: column.name, stored: column.stored } : null)),
    } satisfies StatementSplit,
  }),

  /** No snapshot hides a TRUNCATE or a rewrite, so the first statement takes the locks that keep those away. */
  async exportSnapshot(connection, from) {
    await connection.run(`BEGIN READ ONLY; SELECT FROM ${from} LIMIT 0`);
    const [row] = await connection.all<[string]>('SELECT pg_export_snapshot()');
    return row![0];
  },
});

export const sinkDialect = (endpoint: Endpoint, { warn }: ConnectorContext): SinkDialect<PostgresConnection> => ({
  ...dialect(endpoint),
  connect: (signal) => PostgresConnection.openBesideTable(endpoint, signal),
  driverFor: ({ segments: [database] }) => ({
    patience: endpoint.patience,
    connect: (signal) => PostgresConnection.open({ ...endpoint, database: database! }, signal),
  }),
  table: endpoint.table!,
  longTextType: 'text',
  textLiteral,
  canStore,
  createIntrospector: (connection) => new PostgresIntrospector(connection),
  createEditor: (connection) => createEditor(connection, warn),
  createWriter: (table, columns) => ({
    name: 'write postgres',
    argument: { endpoint, table, columns } satisfies StagedWrite,
  }),
});
