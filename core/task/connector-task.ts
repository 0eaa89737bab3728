import type { Row } from '../sql/datum.ts';
import type { DataType } from '../sql/types.ts';
import { blockLength, encodeBlock } from './rows/index.ts';
import type { TaskCall, TaskHost, TaskResult } from './task.ts';

/** A connector's own work on one partition, done where tasks run. Plain JSON. */
export type ConnectorTask = {
  readonly partition: number;
  readonly work: TaskCall;
  readonly types: readonly DataType[];
} & ({ readonly kind: 'read' } | { readonly kind: 'write' });

/** Gives the rows of a split, as batches or, if that is quicker for it, as column blocks. */
export type RowReader = (argument: never, types: readonly DataType[]) => AsyncIterable<readonly Row[] | Uint8Array>;

/** Sends one partition somewhere. What it answers, plain JSON, reaches the sink only from the attempt that counts. */
export type RowWriter = (argument: never, partition: WrittenPartition) => Promise<unknown>;

export interface WrittenPartition {
  readonly index: number;
  /** A cluster may run a partition again, even while an earlier try is still writing. This is unique to the try. */
  readonly attempt: string;
  readonly types: readonly DataType[];
  /** Column blocks, to be read once. */
  readonly blocks: Iterable<Uint8Array>;
}

export async function runConnectorTask(
  { kind, partition, work, types }: ConnectorTask,
  host: Pick<TaskHost, 'read' | 'write'>,
  codeOf: TaskHost['code'],
): Promise<TaskResult> {
  const code = await codeOf(work.name);
  let count = 0;
  if (kind === 'write') {
    const attempt = (await import('node:crypto')).randomBytes(8).toString('hex');
    const receipt = await (code as RowWriter)(work.argument as never, {
      index: partition,
      attempt,
      types,
      blocks: counted(),
    });
    return { count, accumulators: {}, receipt };
  }
  for await (const batch of (code as RowReader)(work.argument as never, types)) {
    const block = batch instanceof Uint8Array ? batch : encodeBlock(batch, types);
    count += blockLength(block);
    host.write(partition, block, blockLength(block));
  }
  return { count, accumulators: {} };

  function* counted() {
    for (const block of host.read(0)) {
      count += blockLength(block);
      yield block;
    }
  }
}
