import * as z from 'zod';
import { type Schema, STRING } from '../../../core/kit.ts';
import type { SourceOptions } from '../../files/read/options.ts';
import type { Reading } from '../../files/read/reader.ts';
import type { OptionsOf } from '../shared-options.ts';

export const TEXT_COLUMNS: Schema = [{ name: 'value', type: STRING }];

export const readText = {
  wholetext: z.boolean().optional().describe('one row for each file, not for each line.'),
};

export type TextOptions = SourceOptions & OptionsOf<typeof readText>;
export type TextReading = Reading<TextOptions>;
