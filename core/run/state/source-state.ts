import { join } from 'node:path';
import type { SourceState } from '../../job/incremental/increment.ts';
import { fileNameOf } from './folder.ts';
import { readStored } from './stored-file.ts';

/** Letter case does not tell datasets apart. */
export const sourceStatePath = (stateFolder: string, source: string): string =>
  join(stateFolder, 'sources', `${fileNameOf(source.toLowerCase())}.json`);

export const readSourceState = (stateFolder: string, source: string): SourceState | undefined =>
  readStored<SourceState>(sourceStatePath(stateFolder, source), 2);
