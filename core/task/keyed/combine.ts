import { BlockReader, copyValue, decodeValues } from '../codec.ts';
import type { Collector, ElementBatch, TaskContext } from '../collector.ts';
import { isThenable } from '../flow.ts';
import { notAPair } from '../keys.ts';
import type { KeyedOperation, StepLabel, Value } from '../operation.ts';
import { BATCH_ELEMENTS } from './batches.ts';
import { enterPair } from './encoded-pair.ts';
import { type Fold, foldOf, mergeOf } from './fold.ts';
import { DEEPEST_SPILL, HashSpill } from './hash-spill.ts';
import { heapSize } from './heap-size.ts';
import { KeyTable, MOST_ASKED } from './key-table.ts';

type CombineOperation = Extract<KeyedOperation, { kind: 'combineByKey' }> & { readonly step: StepLabel };

/** The results are weighed each time that the pairs seen have grown by an eighth, and at least this often. */
const LONGEST_UNWEIGHED = 1 << 14;
const NOTHING: ElementBatch = [];

/** Keeps one result for each key. Past its memory it deals them to files by key, and then merges each file. */
export class CombineCollector implements Collector {
  private readonly keys = new KeyTable();
  private results: Value[] = [];
  /** The values of the keys that wait in the table. */
  private readonly waiting = new Array<Value>(MOST_ASKED).fill(null);
  private fold: Fold;
  private spill: HashSpill | undefined;
  private depth = 0;
  private seen = 0;
  private untilWeighing = 1;

  constructor(
    private readonly operation: CombineOperation,
    private readonly context: TaskContext,
  ) {
    this.fold = (operation.phase === 'final' ? mergeOf : foldOf)(operation.by, context);
  }

  /** Small enough for V8 to inline it in the loop that makes the pair. */
  add(element: Value): Promise<void> | undefined {
    if (Array.isArray(element) && element.length === 2) return this.addPair(element[0], element[1]);
    throw this.context.blame(this.operation.step, notAPair(element), element);
  }

  private addPair(key: Value, value: Value): Promise<void> | undefined {
    const { keys } = this;
    try {
      keys.ask(key);
    } catch (cause) {
      throw this.context.blame(this.operation.step, cause, [key, value]);
    }
    this.waiting[keys.asked - 1] = value;
    // Another kind of value may be large, or be changed by its maker.
    const canWait = typeof value === 'number' || value === null;
    return canWait && !this.isDue ? undefined : this.foldWaiting();
  }

  addBlock(block: Uint8Array): Promise<void> | undefined {
    return this.addFrom(new BlockReader(block));
  }

  *finish(): Generator<ElementBatch | Promise<ElementBatch>> {
    const pending = this.foldWaiting();
    if (pending) yield pending.then(() => NOTHING);
    const { spill, depth } = this;
    if (!spill) {
      yield* this.pairs();
      this.clear();
      return;
    }
    this.spillTo(spill);
    if (this.operation.phase === 'partial') {
      for (const file of spill.files) for (const block of file.drain()) yield decodeValues(block);
      return;
    }
    this.fold = mergeOf(this.operation.by, this.context);
    for (const file of spill.files) {
      this.spill = undefined;
      this.depth = depth + 1;
      for (const block of file.drain()) {
        const pending = this.addBlock(block);
        if (pending) yield pending.then(() => NOTHING);
      }
      yield* this.finish();
    }
  }

  private get isDue(): boolean {
    return this.keys.isDue || this.keys.asked >= this.untilWeighing;
  }

  private addFrom(reader: BlockReader): Promise<void> | undefined {
    while (!reader.done) {
      enterPair(reader, this.operation.step, this.context);
      this.keys.askNext(reader);
      this.waiting[this.keys.asked - 1] = reader.read();
      const pending = this.isDue || reader.done ? this.foldWaiting() : undefined;
      if (pending) return pending.then(() => this.addFrom(reader));
    }
    return undefined;
  }

  private foldWaiting(): Promise<void> | undefined {
    const { asked } = this.keys;
    return asked === 0 ? undefined : this.foldRange(this.keys.answer(), 0, asked);
  }

  private foldRange(ids: Int32Array, from: number, count: number): Promise<void> | undefined {
    const { fold, results, waiting } = this;
    for (let index = from; index < count; index++) {
      const id = ids[index]!;
      const value = waiting[index];
      const known = id < results.length;
      waiting[index] = null;
      try {
        const result = known ? fold.next(results[id], value) : fold.first(value);
        if (isThenable(result)) {
          const stored = this.storeLater(id, result, value, known);
          return stored.then(() => this.foldRange(ids, index + 1, count));
        }
        results[id] = this.unshared(result, value);
      } catch (cause) {
        throw this.blame(cause, id, value, known);
      }
    }
    this.untilWeighing -= count;
    if (this.untilWeighing === 0) this.weigh(results[ids[count - 1]!]);
    return undefined;
  }

  private async storeLater(id: number, pending: PromiseLike<Value>, value: Value, known: boolean): Promise<void> {
    try {
      this.results[id] = this.unshared(await pending, value);
    } catch (cause) {
      throw this.blame(cause, id, value, known);
    }
  }

  /** The value's maker may change it and give it again. */
  private unshared(result: Value, value: Value): Value {
    return typeof result === 'object' && result === value && this.operation.phase !== 'final'
      ? copyValue(result)
      : result;
  }

  private blame(cause: unknown, id: number, value: Value, known: boolean): Error {
    const fn = known ? this.fold.nextFn : this.fold.firstFn;
    return this.context.blame(this.operation.step, cause, [this.keys.decoder()(id), value], fn);
  }

  /** The latest result is likely that of a frequent key, which a sample of the keys would miss. */
  private weigh(latest: Value): void {
    this.untilWeighing = Math.min(LONGEST_UNWEIGHED, 1 + (this.seen >> 3));
    this.seen = Math.min(this.seen + this.untilWeighing, LONGEST_UNWEIGHED << 3);
    if (this.keys.size === 1 || this.depth >= DEEPEST_SPILL) return;
    const used = this.keys.bytesUsed + Math.max(heapSize(this.results), heapSize(latest));
    if (used <= Math.min(this.context.memory / 2, 2 ** 30)) return;
    this.spill ??= new HashSpill(this.context, this.depth);
    this.spillTo(this.spill);
  }

  private spillTo(spill: HashSpill): void {
    for (let id = 0; id < this.results.length; id++) {
      const file = spill.beginPair(this.keys, id);
      try {
        file.writer.write(this.results[id]);
      } catch (cause) {
        throw this.context.blame(this.operation.step, cause, [this.keys.decoder()(id), this.results[id]]);
      }
      file.flushIfFull();
    }
    this.clear();
  }

  private clear(): void {
    this.keys.clear();
    this.results = [];
    this.seen = 0;
    this.untilWeighing = 1;
  }

  private *pairs(): Generator<ElementBatch> {
    const keyOf = this.keys.decoder();
    for (let start = 0; start < this.results.length; start += BATCH_ELEMENTS) {
      yield this.results.slice(start, start + BATCH_ELEMENTS).map((result, index) => [keyOf(start + index), result]);
    }
  }
}
