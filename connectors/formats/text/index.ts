import { SpecError } from '../../../core/kit.ts';
import { defineFormat } from '../format.ts';
import { readLines, writeLines } from '../shared-options.ts';
import { readText, TEXT_COLUMNS, type TextOptions } from './options.ts';

export const text = defineFormat({
  name: 'text',
  title: 'Text',
  extensions: ['txt', 'text', 'log'],
  layout: { kind: 'lines' },
  source: {
    options: { ...readLines, ...readText },
    faults: ({ rejects, wholetext }: TextOptions) => [
      rejects !== undefined && wholetext && 'The option rejects takes lines, so it cannot go with wholetext.',
    ],
    columns: TEXT_COLUMNS,
    local: async () => (await import('./read.ts')).planRead,
    cluster: {
      by: 'spark',
      reader: async () => (await import('./spark-read.ts')).reader,
      stream: async () => (await import('./spark-read.ts')).streamReader,
    },
  },
  sink: {
    options: writeLines,
    remedy: ({ kind }) => (kind === 'string' ? undefined : 'Cast it to string.'),
    checkColumns({ length }) {
      if (length === 1) return;
      throw new SpecError(`A text file holds one string column, but there are ${length} columns.`, {
        hint: 'Join them with concat_ws, or write CSV or JSON.',
      });
    },
    printsElements: () => 'text',
    local: async () => (await import('./write.ts')).localWriter,
    spark: async () => (await import('./write.ts')).sparkWriter,
  },
});
