// The schemas of the file source and sink: what all take, what each format adds, and what each store adds.

import * as z from 'zod';
import { FORMAT_NAMES, formatOptions } from '../formats/registry.ts';
import { storeOptions } from '../stores/registry.ts';
import { commonSourceOptions, type SourceOptions } from './read/options.ts';
import { commonSinkOptions, type SinkOptions } from './write/options.ts';

const format = z.enum(FORMAT_NAMES).optional();

const { path: sourcePath, ...reading } = commonSourceOptions;

export const sourceOptions: z.ZodType<SourceOptions> = z.strictObject({
  path: sourcePath,
  format: format.describe('By default, what the extension of the path or of its files says.'),
  ...reading,
  ...formatOptions('source'),
  ...storeOptions,
});

const { path: sinkPath, ...writing } = commonSinkOptions;

export const sinkOptions: z.ZodType<SinkOptions> = z.strictObject({
  path: sinkPath,
  format: format.describe("By default the path's extension says, and a folder is Parquet, or text for an RDD."),
  ...writing,
  ...formatOptions('sink'),
  ...storeOptions,
});
