import { evenRanges, type FileSplit, fileElements } from '../../files/read/element-splits.ts';
import type { Reading, ReadPlanner } from '../../files/read/reader.ts';
import { taskFileOf } from '../../files/read/task-file.ts';
import type { PairOptions } from './options.ts';

export type SequenceSplit = FileSplit & Pick<PairOptions, 'itemType'>;

/** No file is opened: a task finds the first sync mark in its range by itself. */
export const planSplits =
  (task: string): ReadPlanner =>
  async (files, reading: Reading<PairOptions>) => ({
    schema: [],
    complete: true,
    elements: await fileElements(files, reading, {
      task,
      servesSql: false,
      split: async (file, count): Promise<SequenceSplit[]> =>
        evenRanges(file.size, file.fileSystem.sequential ? 1 : count).map((range) => ({
          ...taskFileOf(file),
          range,
          itemType: reading.options.itemType,
        })),
    }),
    scan: () => Promise.reject(new Error('An RDD has no columns to scan.')),
  });
