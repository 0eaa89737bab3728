import { BlockReader } from '../codec.ts';
import type { Output, TaskContext } from '../collector.ts';
import { enterPair } from '../keyed/encoded-pair.ts';
import { blockSize } from '../keyed/spill-file.ts';
import { asPair } from '../keys.ts';
import type { StageOutput, Value } from '../operation.ts';
import { BlockBuffers } from './block-buffers.ts';
import { KeySample } from './key-sample.ts';
import { partitionOf } from './partitioner.ts';

/** Writes the task's own partition. */
export function elementsOutput(
  { sampleKeys }: Extract<StageOutput, { kind: 'elements' }>,
  context: TaskContext,
): Output {
  const { task } = context;
  const buffers = new BlockBuffers(context.host, 1, blockSize(context.memory, 1), task.partition);
  const sample = sampleKeys && new KeySample(sampleKeys.count, task.partition);
  const maker = task.stage.operations.at(-1)?.step;
  return {
    add(element) {
      let step = maker;
      try {
        buffers.writerOf(0).write(element);
        step = sampleKeys?.step;
        sample?.offer(asPair(element)[0]);
      } catch (cause) {
        throw step ? context.blame(step, cause, element) : cause;
      }
      buffers.flushIfFull(0);
      return undefined;
    },
    finish() {
      buffers.flushAll();
      return [];
    },
    result: () => ({ count: buffers.count, ...(sample && { sample: sample.encode() }) }),
  };
}

/** Deals elements to the partitions of the next stage, each in the order in which they came. */
export function shuffleOutput(
  { partitioner, step }: Extract<StageOutput, { kind: 'shuffle' }>,
  context: TaskContext,
): Output {
  const { partitions } = partitioner;
  const buffers = new BlockBuffers(context.host, partitions, blockSize(context.memory, partitions));
  const choose = partitionOf(partitioner, step, context);
  const fn = partitioner.kind === 'custom' ? partitioner.fn : undefined;

  function write(partition: number, element: Value): undefined {
    try {
      buffers.writerOf(partition).write(element);
    } catch (cause) {
      throw context.blame(step, cause, element);
    }
    buffers.flushIfFull(partition);
  }

  function writeLater(partition: Promise<number>, element: Value): Promise<void> {
    return partition.then(
      (settled) => write(settled, element),
      (cause) => Promise.reject(context.blame(step, cause, element, fn)),
    );
  }

  /** Decodes only the keys. */
  function addBlock(block: Uint8Array): undefined {
    const reader = new BlockReader(block);
    while (!reader.done) {
      const start = reader.position;
      let key: Value;
      if (partitioner.kind !== 'roundRobin') {
        enterPair(reader, step, context);
        key = reader.read();
      }
      reader.skip();
      let partition: number;
      try {
        partition = choose([key, null]) as number;
      } catch (cause) {
        throw context.blame(step, cause, reader.readAt(start));
      }
      buffers.writerOf(partition).copy(reader, start, reader.position);
      buffers.flushIfFull(partition);
    }
  }

  return {
    // A user's partitioner may be async, and may change the key.
    addBlock: fn ? undefined : addBlock,
    add(element) {
      let partition: number | Promise<number>;
      try {
        partition = choose(element);
      } catch (cause) {
        throw context.blame(step, cause, element, fn);
      }
      return typeof partition === 'number' ? write(partition, element) : writeLater(partition, element);
    },
    finish() {
      buffers.flushAll();
      return [];
    },
    result: () => ({ count: buffers.count }),
  };
}
