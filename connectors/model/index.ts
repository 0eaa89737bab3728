import * as z from 'zod';
import { defineConnector } from '../../core/kit.ts';
import { hdfsOptions } from '../stores/hdfs/options.ts';

const path = z.string().min(1).describe("The folder, on this machine's disk or on HDFS.");
const mode = z
  .enum(['overwrite', 'error', 'ignore'])
  .default('overwrite')
  .describe('What to do when the folder exists. Only a saved model is overwritten.');

const loading = z.strictObject({ path, ...hdfsOptions.shape });
const saving = z.strictObject({ path, mode, ...hdfsOptions.shape });

export type LoadOptions = z.output<typeof loading>;
export type SaveOptions = z.output<typeof saving>;

/** Serves a model's `load` and `save`, and no entry of `sources` or `sinks`. */
export const modelFolders = defineConnector<string | LoadOptions, string | SaveOptions>({
  name: 'model',
  summary: "A folder in Spark's PipelineModel format.",
  keys: [],
  source: {
    options: z.union([path, loading]),
    example: 'load: models/last-year',
    open: async (options, context) =>
      (await import('./folder.ts')).readFolder(typeof options === 'string' ? { path: options } : options, context),
  },
  sink: {
    options: z.union([path, saving]),
    example: 'save: models/spam',
    open: async (options, context) =>
      (await import('./folder.ts')).folderSink(
        typeof options === 'string' ? { path: options, mode: 'overwrite' } : options,
        context,
      ),
  },
});
