import type { SparkWriter } from '../../files/cluster/write/writer.ts';
import { copyLines, copyWriter } from '../copy-writer.ts';

export const localWriter = copyWriter(([only], settings) => copyLines(only!.sql, settings));

export const sparkWriter: SparkWriter = (columns, { lineSep = '\n' }) => ({ columns, options: { lineSep } });
