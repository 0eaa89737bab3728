import { BlockReader, BlockWriter } from '../codec.ts';
import type { Collector, ElementBatch, TaskContext } from '../collector.ts';
import { asPair, compareKeys } from '../keys.ts';
import type { StepLabel, Value } from '../operation.ts';
import { BATCH_BYTES, BATCH_ELEMENTS } from './batches.ts';
import { enterPair } from './encoded-pair.ts';
import { IntegerList } from './integer-list.ts';
import { KeyRanks } from './key-ranks.ts';
import { type KeyOrder, mergeRuns } from './merge-runs.ts';
import { ENTRY, radixSort } from './radix-sort.ts';
import { blockSize, SpillFile } from './spill-file.ts';

/** Its offset, two entries of the radix sort, and some room for its key, which is decoded if its rank is tied. */
const BYTES_PER_PAIR = 48;
const WIDEST_MERGE = 128;

/** Sorts pairs while they are encoded. Past its memory it writes sorted runs, and then merges them. */
export class SortCollector implements Collector {
  private pairs = new BlockWriter();
  private readonly starts = new IntegerList();
  private ranks = new KeyRanks();
  private entries = new Int32Array();
  private runs: SpillFile[] = [];
  /** Half of the memory, since buffers grow by doubling. */
  private readonly limit: number;
  private readonly order: KeyOrder;

  constructor(
    private readonly ascending: boolean,
    private readonly step: StepLabel,
    private readonly context: TaskContext,
  ) {
    this.limit = Math.min(context.memory / 2, 2 ** 30);
    this.order = (a, b) => {
      try {
        return ascending ? compareKeys(a, b) : compareKeys(b, a);
      } catch (cause) {
        throw context.blame(step, cause, a);
      }
    };
  }

  add(element: Value): undefined {
    try {
      const pair = asPair(element);
      this.starts.push(this.pairs.length);
      this.pairs.write(pair);
      this.ranks.observe(pair[0]);
    } catch (cause) {
      throw this.context.blame(this.step, cause, element);
    }
    if (this.pairs.length + this.starts.length * BYTES_PER_PAIR > this.limit) this.spill();
  }

  addBlock(block: Uint8Array): undefined {
    const reader = new BlockReader(block);
    while (!reader.done) {
      const start = reader.position;
      enterPair(reader, this.step, this.context);
      this.ranks.observe(reader.read());
      reader.skip();
      this.starts.push(this.pairs.length);
      this.pairs.copy(reader, start, reader.position);
      if (this.pairs.length + this.starts.length * BYTES_PER_PAIR > this.limit) this.spill();
    }
  }

  *finish(): Generator<ElementBatch> {
    if (this.runs.length === 0) {
      yield* this.held();
      return;
    }
    this.spill();
    this.pairs = new BlockWriter();
    this.entries = new Int32Array();
    while (this.runs.length > WIDEST_MERGE) this.mergeNeighbours();
    yield* mergeRuns(this.runs, this.order);
  }

  private *held(): Generator<ElementBatch> {
    const reader = new BlockReader(this.pairs.block());
    const entries = this.sort(reader);
    const starts = this.starts.items;
    for (let at = 0; at < entries.length; ) {
      const batch: Value[] = [];
      for (let bytes = 0; at < entries.length && bytes < BATCH_BYTES && batch.length < BATCH_ELEMENTS; at += ENTRY) {
        const start = starts[entries[at + 2]!]!;
        batch.push(reader.readAt(start));
        bytes += reader.position - start;
      }
      yield batch;
    }
  }

  private spill(): void {
    const entries = this.sort(new BlockReader(this.pairs.block()));
    this.starts.push(this.pairs.length);
    const starts = this.starts.items;
    const run = this.newRun();
    for (let at = 0; at < entries.length; at += ENTRY) {
      const index = entries[at + 2]!;
      run.writer.copy(this.pairs, starts[index]!, starts[index + 1]!);
      run.flushIfFull();
    }
    run.flush();
    this.pairs.clear();
    this.starts.length = 0;
    this.ranks = new KeyRanks();
  }

  private newRun(): SpillFile {
    const run = new SpillFile(this.context, blockSize(this.context.memory, WIDEST_MERGE));
    this.runs.push(run);
    return run;
  }

  private mergeNeighbours(): void {
    const runs = this.runs;
    this.runs = [];
    for (let start = 0; start < runs.length; start += WIDEST_MERGE) {
      const merged = this.newRun();
      for (const batch of mergeRuns(runs.slice(start, start + WIDEST_MERGE), this.order)) {
        for (const pair of batch) {
          merged.writer.write(pair);
          merged.flushIfFull();
        }
      }
      merged.flush();
    }
  }

  /** Entries in order, whose payload is the index of a pair. */
  private sort(reader: BlockReader): Int32Array {
    const { ranks } = this;
    const starts = this.starts.items;
    const keyOf = (index: number) => reader.readAt(starts[index]! + 1);
    const size = this.starts.length * ENTRY;
    if (this.entries.length < 2 * size) this.entries = new Int32Array(2 * size + (size >> 3));
    const unsorted = this.entries.subarray(0, size);
    const flip = this.ascending ? 0 : -1;
    const usable = ranks.usable;
    for (let index = 0, at = 0; at < size; index++, at += ENTRY) {
      if (usable) ranks.compute(keyOf(index));
      unsorted[at] = ranks.rank.getInt32(0) ^ flip;
      unsorted[at + 1] = ranks.rank.getInt32(4) ^ flip;
      unsorted[at + 2] = index;
    }
    const entries = radixSort(unsorted, this.entries.subarray(size, 2 * size));
    if (usable && ranks.decisive) return entries;
    for (let start = 0, end = ENTRY; start < size; start = end, end += ENTRY) {
      while (end < size && entries[end] === entries[start] && entries[end + 1] === entries[start + 1]) end += ENTRY;
      if (end - start > ENTRY) this.breakTie(entries, start, end, keyOf);
    }
    return entries;
  }

  private breakTie(entries: Int32Array, start: number, end: number, keyOf: (index: number) => Value): void {
    // Most ties are of equal keys, which are in order already.
    let checked = start + ENTRY;
    for (let previous = keyOf(entries[start + 2]!); checked < end; checked += ENTRY) {
      const key = keyOf(entries[checked + 2]!);
      if (this.order(previous, key) > 0) break;
      previous = key;
    }
    if (checked === end) return;
    const tied: { readonly index: number; readonly key: Value }[] = [];
    for (let at = start; at < end; at += ENTRY) tied.push({ index: entries[at + 2]!, key: keyOf(entries[at + 2]!) });
    tied.sort((a, b) => this.order(a.key, b.key));
    for (let place = 0; place < tied.length; place++) entries[start + place * ENTRY + 2] = tied[place]!.index;
  }
}
