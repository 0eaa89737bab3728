import * as z from 'zod';
import type { WrittenList } from '../../core/kit.ts';
import { BIGINT, defineConnector, defineField, newColumn, partitionCount, schemaText } from '../../core/kit.ts';
import { readRows, sliced } from './rows.ts';

const rows = defineField<WrittenList>({
  expects: 'a list of rows',
  shapes: ['list'],
  jsonSchema: { type: 'array' },
  read: (written) => written as WrittenList,
});

const partitions = partitionCount.optional().describe('Cuts the rows into this many equal runs, in order.');

export const inline = defineConnector({
  name: 'inline',
  summary: 'Rows, or the elements of an RDD, that stand in the spec itself.',
  keys: ['rows'],
  source: {
    options: z.strictObject({
      rows: rows.describe(
        'Each row is a mapping by column name or, with a schema, a list by position. Without a schema, any other list is an RDD of its items.',
      ),
      schema: schemaText.optional().describe('The columns. Without it, types are inferred so that no value changes.'),
      partitions,
    }),
    example: 'cities: {rows: [{id: 1, city: Lyon}, {id: 2, city: null}], schema: "id int, city string"}',
    open: ({ rows, ...options }, { timeZone }) => readRows(rows, options, timeZone)(),
  },
});

const long = z
  .bigint()
  .min(-(2n ** 63n))
  .max(2n ** 63n - 1n);

export const range = defineConnector({
  name: 'range',
  summary: 'A run of whole numbers, as one bigint column `id`.',
  keys: ['range'],
  source: {
    options: z.strictObject({
      range: z
        .union([
          z.strictObject({
            start: long.optional().describe('The first number. The default is 0.'),
            end: long.describe('The run stops before this number.'),
            step: long
              .refine((step) => step !== 0n, 'must not be 0')
              .optional()
              .describe('May be negative. The default is 1.'),
          }),
          long.transform((end) => ({ start: undefined, end, step: undefined })),
        ])
        .describe('The bounds, or the end alone.'),
      partitions,
    }),
    example: 'odd: {range: {start: 1, end: 10, step: 2}}',
    open({ range: { start = 0n, end, step = 1n }, partitions }) {
      return sliced({ kind: 'range', column: newColumn({ name: 'id', type: BIGINT }), start, end, step }, partitions);
    },
  },
});
