import { BlockReader, BlockWriter } from '../codec.ts';
import type { Collector, TaskContext } from '../collector.ts';
import { asPair } from '../keys.ts';
import type { StepLabel, Value } from '../operation.ts';
import { BATCH_BYTES, BATCH_ELEMENTS } from './batches.ts';
import { enterPair } from './encoded-pair.ts';
import { DEEPEST_SPILL, HashSpill } from './hash-spill.ts';
import { IntegerList } from './integer-list.ts';
import { KeyTable } from './key-table.ts';
import { warmBytes } from './warm-cache.ts';

export type Group = [key: Value, values: Value[]];

/** Its key's id, its offset, and that offset again when they are put in order. */
const BYTES_PER_VALUE = 12;
/** So many lines of the cache fit in its second level. */
const MOST_WARMED = 4096;

/**
 * Groups pairs while they are encoded, and decodes a group only to give it.
 * Past its memory it deals the pairs to files by key, and then groups each file in the same way.
 */
export class GroupCollector implements Collector {
  private keys = new KeyTable();
  private readonly values = new BlockWriter();
  private readonly ids = new IntegerList();
  private readonly starts = new IntegerList();
  /** Half of the memory, since buffers grow by doubling. */
  private readonly limit: number;
  private spill: HashSpill | undefined;
  private depth = 0;

  constructor(
    private readonly step: StepLabel,
    private readonly context: TaskContext,
  ) {
    this.limit = Math.min(context.memory / 2, 2 ** 30);
  }

  add(element: Value): undefined {
    try {
      const pair = asPair(element);
      this.keys.ask(pair[0]);
      this.starts.push(this.values.length);
      this.values.write(pair[1]);
    } catch (cause) {
      throw this.context.blame(this.step, cause, element);
    }
    this.spillIfFull();
  }

  addBlock(block: Uint8Array): undefined {
    const reader = new BlockReader(block);
    // Pairs that `add` has left here came earlier.
    if (this.spill) this.spillTo(this.spill);
    while (!reader.done) {
      enterPair(reader, this.step, this.context);
      if (this.spill) {
        this.spill.addEncoded(reader);
        continue;
      }
      this.keys.askNext(reader);
      this.starts.push(this.values.length);
      const start = reader.position;
      reader.skip();
      this.values.append(reader, start, reader.position);
      this.spillIfFull();
    }
  }

  *finish(): Generator<Group[]> {
    const { spill, depth } = this;
    this.takeIds();
    if (!spill) {
      yield* this.groups();
      this.clear();
      return;
    }
    this.spillTo(spill);
    // A file holds far fewer keys, and a small table stays in the cache.
    this.keys = new KeyTable();
    for (const file of spill.files) {
      this.spill = undefined;
      this.depth = depth + 1;
      for (const block of file.drain()) this.addBlock(block);
      yield* this.finish();
    }
  }

  private takeIds(): void {
    const { asked } = this.keys;
    const ids = this.keys.answer();
    for (let index = 0; index < asked; index++) this.ids.push(ids[index]!);
  }

  private get isFull(): boolean {
    return this.keys.bytesUsed + this.values.length + this.starts.length * BYTES_PER_VALUE > this.limit;
  }

  private spillIfFull(): void {
    if (!this.keys.isDue && !this.isFull) return;
    this.takeIds();
    if (!this.isFull) return;
    // One key's values are given as one array, so spilling a file of one key again would gain nothing.
    if (this.depth > 0 && !this.spill && (this.keys.size === 1 || this.depth >= DEEPEST_SPILL)) return;
    this.spill ??= new HashSpill(this.context, this.depth);
    this.spillTo(this.spill);
  }

  private spillTo(spill: HashSpill): void {
    const { keys, values } = this;
    this.takeIds();
    const count = this.ids.length;
    if (count === 0) return;
    this.starts.push(values.length);
    const ids = this.ids.items;
    const starts = this.starts.items;
    for (let index = 0; index < count; index++) {
      const file = spill.beginPair(keys, ids[index]!);
      file.writer.append(values, starts[index]!, starts[index + 1]!);
      file.flushIfFull();
    }
    this.clear();
  }

  private clear(): void {
    this.keys.clear();
    this.values.clear();
    this.ids.length = this.starts.length = 0;
  }

  private *groups(): Generator<Group[]> {
    const { offsets, ends } = this.sortByGroup();
    const reader = new BlockReader(this.values.block());
    const keyOf = this.keys.decoder();
    let id = 0;
    const nextBatch = (): Group[] => {
      const batch: Group[] = [];
      let next = id === 0 ? 0 : ends[id - 1]!;
      const end = ends[Math.min(id + BATCH_ELEMENTS, ends.length) - 1]!;
      warmBytes(reader.bytes, offsets, next, Math.min(end, next + MOST_WARMED));
      for (let bytes = 0; id < ends.length && bytes < BATCH_BYTES && batch.length < BATCH_ELEMENTS; id++) {
        const values = new Array<Value>(ends[id]! - next);
        for (let index = 0; index < values.length; index++) {
          const offset = offsets[next++]!;
          values[index] = reader.readAt(offset);
          bytes += reader.position - offset;
        }
        batch.push([keyOf(id), values]);
      }
      return batch;
    };
    while (id < ends.length) yield nextBatch();
  }

  /** A counting sort: the offsets of the values, group by group, and the index at which each group ends. */
  private sortByGroup(): { offsets: Int32Array; ends: Int32Array } {
    const count = this.ids.length;
    const ids = this.ids.items;
    const starts = this.starts.items;
    const ends = new Int32Array(this.keys.size);
    for (let index = 0; index < count; index++) ends[ids[index]!]!++;
    for (let id = 0, before = 0; id < ends.length; id++) {
      const size = ends[id]!;
      ends[id] = before;
      before += size;
    }
    const offsets = new Int32Array(count);
    for (let index = 0; index < count; index++) offsets[ends[ids[index]!]!++] = starts[index]!;
    return { offsets, ends };
  }
}
