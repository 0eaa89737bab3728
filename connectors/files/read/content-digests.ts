import { createHash } from 'node:crypto';
import { messageOf, RunError } from '../../../core/kit.ts';
import { sideBySide } from '../../side-by-side.ts';
import { SMALL_READ } from '../../stores/file-system.ts';
import type { DataFile } from './listing.ts';

const AT_ONCE = 4;

/** Reads each file whole. */
export async function digestContents(files: readonly DataFile[], signal: AbortSignal): Promise<Map<DataFile, string>> {
  const digests = new Map<DataFile, string>();
  await sideBySide(files, AT_ONCE, async (file) => {
    try {
      digests.set(file, await digestOf(file, signal));
    } catch (cause) {
      signal.throwIfAborted();
      throw new RunError(`Cannot read ${file.shown}: ${messageOf(cause)}`, { cause });
    }
  });
  return digests;
}

async function digestOf({ fileSystem, path, size }: DataFile, signal: AbortSignal): Promise<string> {
  const range = { start: 0, end: size };
  const blocks =
    size <= SMALL_READ && fileSystem.readSmall
      ? [await fileSystem.readSmall(path, range)]
      : fileSystem.read(path, range);
  const hash = createHash('sha256');
  for await (const block of blocks) {
    signal.throwIfAborted();
    hash.update(block);
  }
  return hash.digest('base64url').slice(0, 22);
}
