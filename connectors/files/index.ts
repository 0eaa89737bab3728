import { defineConnector } from '../../core/kit.ts';
import { sinkOptions, sourceOptions } from './options.ts';
import { streamedOptions } from './write/streamed.ts';

export const files = defineConnector({
  name: 'files',
  summary: 'Text, CSV, JSON and Parquet, as single files or as folders in the layout of Spark.',
  keys: ['path'],
  source: {
    options: sourceOptions,
    example: 'orders: {path: "data/orders/*.csv"}',
    streamOnCluster: async (options, schema) => (await import('./cluster/read/stream.ts')).fileFeed(options, schema),
    streams: ({ stream }) => String(stream).toLowerCase() === 'true',
    open: async (options, context) =>
      options.stream
        ? (await import('./read/watch.ts')).openWatch(options, context)
        : (await import('./read/open.ts')).openSource(options, context),
  },
  sink: {
    options: sinkOptions,
    example: 'lake: {from: orders, path: out/orders, format: parquet, partitionBy: [day], mode: overwrite}',
    streamOnCluster: async (options, schema) => (await import('./cluster/write/stream.ts')).fileOutlet(options, schema),
    streamed: streamedOptions,
    open: async (options, context) => (await import('./write/sink.ts')).FileSink.open(options, context),
  },
});
