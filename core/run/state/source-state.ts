import type { Awaitable } from '../../awaitable.ts';
import type { SourceState } from '../../job/incremental/increment.ts';
import { fileNameOf } from './folder.ts';
import type { StateFolder } from './state-folder.ts';

/** Letter case does not tell datasets apart. */
export const sourceStatePath = (source: string): string => `sources/${fileNameOf(source.toLowerCase())}.json`;

export const readSourceState = (folder: StateFolder, source: string): Awaitable<SourceState | undefined> =>
  folder.read<SourceState>(sourceStatePath(source), 2);
