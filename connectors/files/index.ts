import { defineConnector } from '../../core/kit.ts';
import { readByExecutors, sourceOptions } from './read/options.ts';
import { sinkOptions } from './write/options.ts';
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
    async open(options, context) {
      if (options.stream) return (await import('./read/watch.ts')).openWatch(options, context);
      return readByExecutors(options, context)
        ? (await import('./cluster/read/source.ts')).openClusterSource(options, context)
        : (await import('./read/source.ts')).openSource(options, context);
    },
  },
  sink: {
    options: sinkOptions,
    example: 'lake: {from: orders, path: out/orders, format: parquet, partitionBy: [day], mode: overwrite}',
    streamOnCluster: async (options, schema) => (await import('./cluster/write/stream.ts')).fileOutlet(options, schema),
    streamed: streamedOptions,
    open: async (options, context) => (await import('./write/sink.ts')).openSink(options, context),
  },
});
