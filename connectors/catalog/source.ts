import type { ConnectorContext, Source } from '../../core/kit.ts';
import { absentColumns, requireSchemaFor, type Schema } from '../../core/kit.ts';
import { clusterSource, requireCluster } from '../cluster-table.ts';
import type { SourceOptions } from './options.ts';
import { quotedParts } from './table-name.ts';

export function openSource(options: SourceOptions, context: ConnectorContext): Source {
  const { table, schema } = options;
  requireSchemaFor(options);
  const absent = (found: Schema) => absentColumns(options, table, found, context);
  const name = quotedParts(table).join('.');
  const connect = requireCluster(context, 'A "table" with no "url" is in a catalog, which');
  return clusterSource({ location: table, details: {}, declared: schema, absent, open: async () => name }, connect);
}
