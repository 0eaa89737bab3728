import { defineConnector } from '../../core/kit.ts';
import { sinkOptions, sourceOptions } from './options.ts';

export const catalog = defineConnector({
  name: 'catalog',
  summary: "A table in a Spark cluster's catalog, such as a Hive metastore. It needs `--master`.",
  keys: ['table'],
  claims: (entry) => Object.keys(entry).every((key) => !CONNECTION_KEYS.includes(key)),
  source: {
    options: sourceOptions,
    example: 'orders: {table: shop.orders}',
    open: async (options, context) => (await import('./source.ts')).openSource(options, context),
  },
  sink: {
    options: sinkOptions,
    example: 'totals: {from: orders, table: shop.totals, partitionBy: [day], mode: overwritePartitions}',
    open: async (options, context) => (await import('./sink.ts')).openSink(options, context),
  },
});

/** A table with one of these is in a database, even if its `url` is missing or wrong. */
const CONNECTION_KEYS = ['url', 'path', 'user', 'password', 'columns'];
