import type { ConnectorContext, Source } from '../../core/kit.ts';
import { clusterSource, requireCluster } from '../cluster-table.ts';
import type { SourceOptions } from './options.ts';
import { quotedParts } from './table-name.ts';

export function openSource({ table, schema }: SourceOptions, context: ConnectorContext): Source {
  const name = quotedParts(table).join('.');
  const connect = requireCluster(context, 'A "table" with no "url" is in a catalog, which');
  return clusterSource({ location: table, details: {}, declared: schema, open: async () => name }, connect);
}
