import * as z from 'zod';
import { defineConnector } from '../../core/kit.ts';
import { DEFAULT_ROWS, printingSink } from './sink.ts';

export const screen = defineConnector({
  name: 'console',
  summary: 'Prints rows as a table on standard output, once every sink of the run has been staged.',
  keys: ['format', 'numRows'],
  claims: (entry) => entry.format === 'console',
  sink: {
    options: z.strictObject({
      format: z.literal('console'),
      numRows: z.int().nonnegative().default(DEFAULT_ROWS).describe('How many rows to print.'),
      truncate: z.boolean().default(false).describe('Cuts values to 20 characters, as Spark does.'),
    }),
    example: 'screen: {from: best, format: console, numRows: 5}',
    streamed: (options) => options,
    open: ({ numRows, truncate }) => printingSink({ format: 'table', limit: numRows, truncate }),
  },
});
