import { type BlockReader, BlockWriter } from '../codec.ts';
import { Tag } from '../codec-format.ts';
import { canonicalKey } from '../keys-canonical.ts';
import { hashBytes } from '../keys-hash.ts';
import type { Value } from '../operation.ts';
import type { KeyTable } from './key-table.ts';
import { blockSize, SpillFile, type SpillSpace } from './spill-file.ts';

const BUCKETS = 64;
/** Keys that this many rounds of spilling have not parted are held together, whatever their size. */
export const DEEPEST_SPILL = 6;

/** Pairs dealt to files by key, in order, so that each file can be taken up alone. */
export class HashSpill {
  readonly files: readonly SpillFile[];
  private readonly canonical = new BlockWriter();

  /** `depth` counts the spills that the pairs have been through; each must deal them differently. */
  constructor(
    space: SpillSpace,
    private readonly depth: number,
  ) {
    this.files = Array.from({ length: BUCKETS }, () => new SpillFile(space, blockSize(space.memory, BUCKETS)));
  }

  /** Begins a pair with this key, and gives the file to which its value must be written. */
  beginPair(keys: KeyTable, id: number): SpillFile {
    const file = this.files[keys.hashOf(id, this.depth + 1) & (BUCKETS - 1)]!;
    file.writer.tag(Tag.Pair);
    keys.copyKey(id, file.writer);
    return file;
  }

  /** Takes the pair whose key is at the reader's position, and passes it. */
  addEncoded(reader: BlockReader): void {
    const keyStart = reader.position;
    reader.ambiguous = false;
    reader.skip();
    const hash = reader.ambiguous
      ? this.hashCanonical(reader.readAt(keyStart))
      : hashBytes(reader.bytes, keyStart, reader.position, this.depth + 1);
    reader.skip();
    const file = this.files[hash & (BUCKETS - 1)]!;
    file.writer.copy(reader, keyStart - 1, reader.position);
    file.flushIfFull();
  }

  private hashCanonical(key: Value): number {
    this.canonical.clear();
    this.canonical.write(canonicalKey(key));
    return hashBytes(this.canonical.bytes, 0, this.canonical.length, this.depth + 1);
  }
}
