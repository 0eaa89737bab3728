import type { ConnectorContext, Source } from '../../../core/kit.ts';
import { listFiles } from './listing.ts';
import { LocalReader } from './local-reader.ts';
import { readByExecutors, type SourceOptions } from './options.ts';
import { checkSource, FileSource } from './source.ts';
import { FileTable } from './table.ts';

export async function openSource(options: SourceOptions, context: ConnectorContext): Promise<Source> {
  if (readByExecutors(options, context))
    return (await import('../cluster/read/source.ts')).openClusterSource(options, context);
  const table = new FileTable(options, context, checkSource(options, context), { list: listFiles });
  return new FileSource(table, new LocalReader(table));
}
