import type { DataType } from '../../sql/types.ts';
import { BLOCK_ROWS, blockLength, sliceBlock } from '../../task/rows/block.ts';
import { decodeBlock, encodeBlock } from '../../task/rows/datums.ts';
import { BlockReader, BlockWriter, type StoredBlock } from './block-file.ts';
import type { DuckDatabase } from './database.ts';

/** A selective filter leaves a few rows of each chunk. Below this many, a block costs more than its rows do. */
const FEW_ROWS = 128;
const MOST_JOINED_BYTES = 1 << 18;

/** Writes the rows of a query to a file as column blocks, in order. */
export async function spoolRows(
  database: DuckDatabase,
  sql: string,
  types: readonly DataType[],
  file: string,
): Promise<StoredBlock[]> {
  let spool = new RowSpool(file, types);
  try {
    if (await database.stream(sql, types, (block) => spool.add(block))) return spool.finish();
    // A query that is stored tells why it fails, and is tried in its frugal forms if it lacks memory.
    spool.close();
    spool = new RowSpool(file, types);
    for await (const block of (await database.blocks(sql, types)).blocks) spool.add(block);
    return spool.finish();
  } finally {
    spool.close();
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

/** Appends blocks to a file, and joins neighbours that have few rows. */
class RowSpool {
  readonly #writer: BlockWriter;
  #waiting = { blocks: [] as Uint8Array[], rows: 0, bytes: 0 };

  constructor(
    file: string,
    private readonly types: readonly DataType[],
  ) {
    this.#writer = new BlockWriter(file);
  }

  add(block: Uint8Array): void {
    const rows = blockLength(block);
    if (rows >= FEW_ROWS || block.length >= MOST_JOINED_BYTES) {
      this.#flush();
      this.#writer.write(0, block, rows);
      return;
    }
    const waiting = this.#waiting;
    waiting.blocks.push(block.slice());
    waiting.rows += rows;
    waiting.bytes += block.length;
    if (waiting.rows > BLOCK_ROWS - FEW_ROWS || waiting.bytes >= MOST_JOINED_BYTES) this.#flush();
  }

  finish(): StoredBlock[] {
    this.#flush();
    return this.#writer.blocks;
  }

  close(): void {
    this.#writer.close();
  }

  #flush(): void {
    const { blocks, rows } = this.#waiting;
    if (blocks.length === 0) return;
    this.#writer.write(0, blocks.length === 1 ? blocks[0]! : joined(blocks, this.types), rows);
    this.#waiting = { blocks: [], rows: 0, bytes: 0 };
  }
}

function joined(blocks: readonly Uint8Array[], types: readonly DataType[]): Uint8Array {
  const rows = blocks.flatMap((block) => decodeBlock(block, types));
  return encodeBlock(rows, types);
}
