import { copyValue, decodeValues } from '../codec.ts';
import type { Collector, ElementBatch, TaskContext } from '../collector.ts';
import { isThenable } from '../flow.ts';
import { notAPair } from '../keys.ts';
import type { KeyedOperation, StepLabel, UserFunction, Value } from '../operation.ts';
import { BATCH_ELEMENTS } from './batches.ts';
import { type Fold, foldOf, mergeOf } from './fold.ts';
import { DEEPEST_SPILL, HashSpill } from './hash-spill.ts';
import { heapSize } from './heap-size.ts';
import { KeyTable } from './key-table.ts';

type CombineOperation = Extract<KeyedOperation, { kind: 'combineByKey' }> & { readonly step: StepLabel };

/** The results are weighed each time that the pairs seen have grown by an eighth, and at least this often. */
const LONGEST_UNWEIGHED = 1 << 14;
const NOTHING: ElementBatch = [];

/** Keeps one result for each key. Past its memory it deals them to files by key, and then merges each file. */
export class CombineCollector implements Collector {
  private readonly keys = new KeyTable();
  private results: Value[] = [];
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

  add(element: Value): Promise<void> | undefined {
    const { fold, results } = this;
    let fn: UserFunction | undefined;
    let id: number;
    let result: Value;
    try {
      if (!Array.isArray(element) || element.length !== 2) throw notAPair(element);
      id = this.keys.idOf(element[0]);
      const known = id < results.length;
      fn = known ? fold.nextFn : fold.firstFn;
      result = known ? fold.next(results[id], element[1]) : fold.first(element[1]);
      if (typeof result === 'object') {
        if (isThenable(result)) return this.storeLater(id, result, element, fn);
        // The value's maker may change it and give it again.
        if (result === element[1] && this.operation.phase !== 'final') result = copyValue(result);
      }
    } catch (cause) {
      throw this.context.blame(this.operation.step, cause, element, fn);
    }
    this.store(id, result);
    return undefined;
  }

  *finish(): Generator<ElementBatch | Promise<ElementBatch>> {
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
        for (const pair of decodeValues(block)) {
          const pending = this.add(pair);
          if (pending) yield pending.then(() => NOTHING);
        }
      }
      yield* this.finish();
    }
  }

  private store(id: number, result: Value): void {
    this.results[id] = result;
    if (--this.untilWeighing === 0) this.weigh(result);
  }

  private async storeLater(id: number, pending: PromiseLike<Value>, pair: Value[], fn?: UserFunction): Promise<void> {
    let result: Value;
    try {
      result = await pending;
      if (result === pair[1]) result = copyValue(result);
    } catch (cause) {
      throw this.context.blame(this.operation.step, cause, pair, fn);
    }
    this.store(id, result);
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
