import * as z from 'zod';
import { defineConnector } from '../../core/kit.ts';

const MAX_RATE = 1_000_000_000;

export const rate = defineConnector({
  name: 'rate',
  summary: 'A stream of numbered rows at a steady pace, with the columns `timestamp` and `value`.',
  keys: ['rate'],
  source: {
    options: z.strictObject({
      rate: z
        .strictObject({ rowsPerSecond: z.int().positive().max(MAX_RATE).describe('How many rows each second adds.') })
        .describe('The pace.'),
    }),
    example: 'ticks: {rate: {rowsPerSecond: 10}}',
    streams: () => true,
    streamOnCluster: async ({ rate }) => (await import('./on-cluster.ts')).rateOnCluster(rate.rowsPerSecond),
    open: async ({ rate }) => (await import('./source.ts')).openRate(rate.rowsPerSecond),
  },
});
