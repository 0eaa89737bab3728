import type { DataType } from '../../sql/types.ts';
import { blockLength, sliceBlock } from '../../task/rows/block.ts';
import { BlockReader, BlockWriter, type StoredBlock } from './block-file.ts';
import type { DuckDatabase } from './database.ts';

/**
 * A selective filter leaves a few rows of each chunk, which takes a full one's time and memory all the same. A table
 * packs such rows, so streaming ends once recent chunks have fallen short of this many rows by so many in all.
 */
const ENOUGH_ROWS = 512;
const MOST_SHORTFALL = 64 * ENOUGH_ROWS;

/**
 * A streamed query is computed by one thread while another writes its blocks. All threads can fill a table, which is
 * quicker if there are more of them and it is unlikely to spill.
 */
const streamingPays = ({ threads, memory }: DuckDatabase) => threads <= 2 || memory <= 4 * 2 ** 30;

/** Writes the rows of a query to a file as column blocks, in order. */
export async function spoolRows(
  database: DuckDatabase,
  sql: string,
  types: readonly DataType[],
  file: string,
): Promise<StoredBlock[]> {
  let writer = new BlockWriter(file);
  let shortfall = 0;
  const take = (block: Uint8Array) => {
    writer.write(0, block, blockLength(block));
    shortfall = Math.max(0, shortfall + ENOUGH_ROWS - blockLength(block));
    return shortfall <= MOST_SHORTFALL;
  };
  try {
    if (streamingPays(database) && (await database.stream(sql, types, take))) return writer.blocks;
    // A query that is stored also tells why it fails, and is tried in its frugal forms if it lacks memory.
    writer.close();
    writer = new BlockWriter(file);
    for await (const block of (await database.blocks(sql, types)).blocks) writer.write(0, block, blockLength(block));
    return writer.blocks;
  } finally {
    writer.close();
  }
}

/** Deals rows, in order, to partitions of these sizes. The blocks that it has to cut are written to `file`. */
export function dealRows(
  blocks: readonly StoredBlock[],
  types: readonly DataType[],
  sizes: readonly number[],
  file: string,
): StoredBlock[] {
  const [reader, slices] = [new BlockReader(), new BlockWriter(file)];
  const dealt: StoredBlock[] = [];
  let [partition, room] = [-1, 0];
  try {
    for (const block of blocks) {
      let bytes: Uint8Array | undefined;
      for (let start = 0; start < block.count; ) {
        while (room === 0) room = sizes[++partition]!;
        const taken = Math.min(room, block.count - start);
        if (taken < block.count) {
          bytes ??= reader.read(block);
          slices.write(partition, sliceBlock(bytes, types, start, start + taken), taken);
        }
        dealt.push(bytes ? slices.blocks.at(-1)! : { ...block, partition });
        start += taken;
        room -= taken;
      }
    }
  } finally {
    slices.close();
  }
  return dealt;
}
