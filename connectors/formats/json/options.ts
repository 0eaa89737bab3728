import * as z from 'zod';
import type { FileSettings } from '../../files/write/writer.ts';
import type { OptionsOf } from '../shared-options.ts';

export const writeJson = {
  ignoreNullFields: z.boolean().optional().describe('whether NULL fields are left out. True by default.'),
};

export type JsonSettings = FileSettings & OptionsOf<typeof writeJson>;
