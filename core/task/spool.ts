import { closeSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { decodeValues, encodeValues } from './codec.ts';
import type { ElementBatch, TaskContext } from './collector.ts';
import { heapSize } from './keyed/heap-size.ts';

let files = 0;

/** Batches kept to be read later, any number of times: in memory up to a limit, and the rest in a file. */
export class Spool implements Iterable<ElementBatch> {
  private readonly held: ElementBatch[] = [];
  private readonly blockSizes: number[] = [];
  private file: { readonly path: string; readonly descriptor: number } | undefined;
  private room: number;

  constructor(private readonly context: TaskContext) {
    this.room = context.memory;
  }

  add(batch: ElementBatch): void {
    if (batch.length === 0) return;
    this.room -= heapSize(batch);
    if (this.room >= 0) {
      this.held.push(batch);
      return;
    }
    if (!this.file) {
      const path = join(this.context.host.scratch, `spool-${files++}`);
      this.file = { path, descriptor: openSync(path, 'w+') };
    }
    const block = encodeValues(batch);
    writeFileSync(this.file.descriptor, block);
    this.blockSizes.push(block.length);
  }

  *[Symbol.iterator](): Iterator<ElementBatch> {
    yield* this.held;
    let position = 0;
    for (const size of this.blockSizes) {
      const block = new Uint8Array(size);
      if (readSync(this.file!.descriptor, block, 0, size, position) < size) {
        throw new Error(`${this.file!.path} was cut short while the task ran.`);
      }
      position += size;
      yield decodeValues(block);
    }
  }

  discard(): void {
    if (!this.file) return;
    closeSync(this.file.descriptor);
    rmSync(this.file.path, { force: true });
    this.file = undefined;
  }
}
