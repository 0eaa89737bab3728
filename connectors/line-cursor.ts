import type { Lines } from '../core/kit.ts';

const LF = 0x0a;

/** Hands out the lines of some partitions in order, so many at a time. */
export class LineCursor {
  readonly #blocks: AsyncGenerator<Block, undefined>;
  #held?: Block;

  /** `endOf` finds where the first so many end, in blocks that hold something else than lines. */
  constructor(
    lines: Lines,
    partitions: Iterable<number> = Array(lines.partitions).keys(),
    private readonly endOf = endOfLines,
  ) {
    this.#blocks = blocksOf(lines, partitions);
  }

  async hasMore(): Promise<boolean> {
    this.#held ??= (await this.#blocks.next()).value;
    return this.#held !== undefined;
  }

  /** Up to `count` lines. Only lines of JSON can be counted out, since a text may itself hold a line feed. */
  async *take(count = Infinity): AsyncGenerator<Buffer> {
    for (let left = count; left > 0 && (await this.hasMore()); ) {
      const { bytes, count: held } = this.#held!;
      const end = held <= left ? bytes.length : this.endOf(bytes, left);
      this.#held = held <= left ? undefined : { bytes: bytes.subarray(end), count: held - left };
      left -= held;
      yield bytes.subarray(0, end);
    }
  }

  async close(): Promise<void> {
    await this.#blocks.return(undefined);
  }
}

interface Block {
  readonly bytes: Buffer;
  readonly count: number;
}

async function* blocksOf(lines: Lines, partitions: Iterable<number>): AsyncGenerator<Block, undefined> {
  for (const partition of partitions) {
    for await (const { bytes, count } of lines.read(partition)) {
      if (count > 0) yield { bytes: Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length), count };
    }
  }
}

function endOfLines(bytes: Buffer, count: number): number {
  let end = 0;
  for (let line = 0; line < count; line++) end = bytes.indexOf(LF, end) + 1;
  return end;
}

/** Each line of a block, without its end. */
export const linesIn = (block: Buffer): string[] => block.toString().split('\n').slice(0, -1);

/** An element's text, from its JSON: a string stands as it is. */
export const textOfJson = (json: string): string => (json.startsWith('"') ? JSON.parse(json) : json);
