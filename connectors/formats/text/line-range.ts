import { readBytes } from '../../files/read/file-text.ts';
import type { DataFile } from '../../files/read/listing.ts';
import type { ByteRange } from '../../stores/file-system.ts';

const [LF, CR] = [0x0a, 0x0d];

/** Read past the range in the same request, which nearly always holds the rest of its last line. */
const OVERREAD = 16 * 1024;
/** How much more is asked for at a time if it does not. */
const FURTHER = 4 * 2 ** 20;

/** The bytes of the lines that start in a range. Neighbours agree on where lines start, so none is lost or read twice. */
export async function* linesStartingIn(range: ByteRange, file: DataFile, signal: AbortSignal): AsyncGenerator<Buffer> {
  const { start, end = Infinity } = range;
  let position = Math.max(0, start - 1);
  /** The byte before `position`, where it tells whether a line starts. */
  let previous = start === 0 ? LF : undefined;
  let [started, ended] = [false, false];
  for (let until = end + OVERREAD; !ended; until = position + FURTHER) {
    // Each read is taken to its end, which is where a store checks that the file has not changed.
    for await (const block of readBytes(file, signal, { start: position, end: until })) {
      if (ended) continue;
      const from: number = started ? 0 : lineStart(block, start - position, previous);
      const to = lineStart(block, end - position, previous);
      if (from < to) yield block.subarray(from, to);
      started = from < block.length;
      position += block.length;
      previous = block.at(-1);
      ended = to < block.length || (!started && position >= end);
    }
    ended ||= position < until;
  }
}

/** The first index at or after `from` where a line starts, or else the block's length. */
function lineStart(block: Buffer, from: number, previous: number | undefined): number {
  for (let index = Math.max(0, from); index < block.length; index++) {
    const before = index > 0 ? block[index - 1] : previous;
    if (before === LF || (before === CR && block[index] !== LF)) return index;
  }
  return block.length;
}
