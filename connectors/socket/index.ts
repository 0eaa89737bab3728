import * as z from 'zod';
import { defineConnector, partitionCount } from '../../core/kit.ts';

export const socket = defineConnector({
  name: 'socket',
  summary: 'A stream of the lines that a TCP server sends, as an RDD or as the column `value`.',
  keys: ['url'],
  claims: ({ url }) => typeof url === 'string' && /^socket:/i.test(url),
  source: {
    options: z.strictObject({
      url: z.string().describe('`socket://host:port`. A line is read at most once: a crash loses those under way.'),
      partitions: partitionCount.default(2).describe('How many partitions each batch has.'),
    }),
    example: 'lines: {url: "socket://localhost:9999"}',
    streams: () => true,
    streamOnCluster: async ({ url }) => (await import('./on-cluster.ts')).socketOnCluster(url),
    open: async ({ url, partitions }, { signal }) => (await import('./source.ts')).openSocket(url, partitions, signal),
  },
});
