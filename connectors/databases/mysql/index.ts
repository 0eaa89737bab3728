import { defineConnector, SpecError } from '../../../core/kit.ts';
import { SCHEME, sinkOptions, sourceOptions } from './options.ts';

const BATCH_MODES = { append: 'append', update: 'upsert', complete: 'overwrite' } as const;

export const mysql = defineConnector({
  name: 'mysql',
  summary: 'A table or a query in MySQL or MariaDB.',
  keys: ['url'],
  claims: ({ url }) => typeof url === 'string' && SCHEME.test(url),
  source: {
    options: sourceOptions,
    example: 'users: {url: "mysql://etl@localhost/shop", table: users}',
    open: async (options, context) => (await import('./source.ts')).openSource(options, context),
  },
  sink: {
    options: sinkOptions,
    example: 'totals: {from: orders, url: "mysql://etl@localhost/shop", table: totals, mode: upsert, key: [id]}',
    open: async (options, context) => (await import('./sink.ts')).openSink(options, context),
    streamed(options, mode) {
      if (mode === 'update' && !options.key?.length) {
        throw new SpecError('With "outputMode: update", a MySQL sink needs a "key" to tell which row has changed.', {
          hint: 'Name the columns that the rows are grouped by, as in key: [start, page].',
        });
      }
      return { ...options, mode: BATCH_MODES[mode] };
    },
  },
});
