import { RunError } from '../../../core/kit.ts';
import { addressOf, Backoff, TransientError } from '../../http/index.ts';
import type { ByteRange, FileVersion } from '../file-system.ts';
import { SMALLEST_BLOCK } from '../remote-read.ts';
import { type Cluster, isRedirect } from './cluster.ts';

/** A read with no end often stops early, as at the first line feed, so it starts by asking for no more than this. */
const FIRST_WINDOW = 512 * 1024;

/** A file as it was when it was listed. */
export interface RemoteFile extends FileVersion {
  readonly path: string;
  /** Throws if the file is no longer that one. */
  checkUnchanged(): Promise<void>;
}

/** Goes on from where a fault stopped it. WebHDFS cannot pin a version, so the file is checked after each request. */
export async function* readRange(
  cluster: Cluster,
  find: () => Promise<RemoteFile>,
  range: ByteRange,
  signal: AbortSignal,
) {
  const file = await find();
  const end = Math.min(range.end ?? Infinity, file.size);
  const pause = range.end === undefined ? Math.min(end, range.start + FIRST_WINDOW) : end;
  const backoff = new Backoff({ ...cluster.address.patience, signal });
  let position = range.start;
  do {
    let failure: unknown;
    try {
      for await (const block of open(
        cluster,
        file.path,
        position,
        (position < pause ? pause : end) - position,
        signal,
      )) {
        position += block.length;
        backoff.progressed();
        yield block;
      }
    } catch (error) {
      signal.throwIfAborted();
      failure = error;
    }
    if (failure instanceof TransientError) await backoff.after(failure);
    await file.checkUnchanged();
    // Only now, since a change would explain a refusal better than the refusal does.
    if (failure && !(failure instanceof TransientError)) throw failure;
  } while (position < end);
}

/** Gives exactly `length` bytes, or fails. */
async function* open(cluster: Cluster, path: string, offset: number, length: number, signal: AbortSignal) {
  // An offset at the file's end is refused.
  if (length <= 0) return;
  const first = await cluster.ask({ method: 'GET', path, parameters: { op: 'OPEN', offset, length }, signal });
  const { url, response } = isRedirect(first) ? await cluster.follow(first, 200, { method: 'GET', signal }) : first;
  const announced = Number(response.headers['content-length'] ?? length);
  let left = length;
  let held: Buffer | undefined;
  for await (const chunk of response.chunks()) {
    // An answer of the wrong length may be an error page, so none of it is passed on.
    if (announced < length) break;
    left -= chunk.length;
    if (left < 0 || announced > length) {
      throw new RunError(`${addressOf(url)} sent more than the ${length} bytes that were asked for.`);
    }
    held = held ? Buffer.concat([held, chunk]) : chunk;
    if (held.length < SMALLEST_BLOCK && left > 0) continue;
    yield held;
    held = undefined;
  }
  if (left > 0) throw new TransientError(`${addressOf(url)} sent fewer than the ${length} bytes that were asked for.`);
}
