import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { RunError } from '../../../../core/kit.ts';
import type { LocalWriter } from '../../../files/write/writer.ts';
import { Unwritable } from '../faults.ts';
import { type OrcSettings, orcBytes } from './file.ts';

/** Each thread may be writing a file, and each holds one stripe. */
const MAX_STRIPE_BYTES = 64 * 2 ** 20;
const MEMORY_SHARE = 1 / 16;

export const localWriter: LocalWriter = (columns, { compression, path }, database) => {
  const select = `SELECT ${columns.map(({ sql }) => sql).join(', ')}`;
  const types = columns.map(({ type }) => type);
  const settings: OrcSettings = {
    compression: compression as OrcSettings['compression'],
    stripeBytes: Math.min(MAX_STRIPE_BYTES, (MEMORY_SHARE * database.memory) / database.threads),
    timeZone: database.emit.timeZone,
  };
  return async (from, file) => {
    const { count, blocks } = await database.blocks(`${select} FROM ${from}`, types);
    try {
      await pipeline(orcBytes(columns, blocks, settings), createWriteStream(file));
    } catch (cause) {
      if (!(cause instanceof Unwritable)) throw cause;
      throw new RunError(`Cannot write ${path}: ${cause.message}.`, {
        cause,
        hint: 'Cast the column to timestamp_ntz, or write Parquet.',
      });
    }
    return count;
  };
};
