import { defineConnector } from '../../core/kit.ts';
import { SCHEME, sinkOptions, sourceOptions } from './options.ts';

export const kafka = defineConnector({
  name: 'kafka',
  summary: 'Kafka topics, as a stream or between two offsets.',
  keys: ['url'],
  claims: ({ url }) => typeof url === 'string' && SCHEME.test(url),
  source: {
    options: sourceOptions,
    example: 'clicks: {url: "kafka://localhost:9092", topic: clicks, stream: false}',
    streams: ({ stream, endingOffsets }) => (typeof stream === 'boolean' ? stream : endingOffsets === undefined),
    open: async (options, context) => (await import('./source.ts')).openSource(options, context),
    streamOnCluster: async (options, schema) => (await import('./on-cluster.ts')).topicFeed(options, schema),
  },
  sink: {
    options: sinkOptions,
    example: 'alerts: {from: orders, url: "kafka://localhost:9092", topic: alerts}',
    open: async (options, context) => (await import('./sink.ts')).openSink(options, context),
    streamed: (options) => options,
    streamOnCluster: async (options, schema) => (await import('./on-cluster.ts')).topicOutlet(options, schema),
  },
});
