import { mkdirSync, rmSync } from 'node:fs';
import { parentPort } from 'node:worker_threads';
import { type Diagnostic, JobError, messageOf } from '../../errors.ts';
import type { ConnectorTask } from '../../task/connector-task.ts';
import { Runner } from '../../task/runner.ts';
import type { Program, Task, TaskHost, TaskResult } from '../../task/task.ts';
import { BlockWriter, readBlocks, type StoredBlock } from './block-file.ts';

/** What a worker must know before a task. It is sent once to each. */
export type Setup =
  | { readonly kind: 'program'; readonly program: Program }
  | { readonly kind: 'broadcast'; readonly name: string; readonly blocks: readonly StoredBlock[] };

export interface Order {
  readonly task: Task | ConnectorTask;
  readonly inputs: readonly (readonly StoredBlock[])[];
  /** A path of the task's own, for its blocks and, with a suffix, its spills. */
  readonly file: string;
  readonly alwaysOnDisk: boolean;
  readonly memory: number;
}

export interface Done {
  readonly result: TaskResult;
  readonly blocks: readonly StoredBlock[];
}

export type Reply = Done | { readonly diagnostics: readonly Diagnostic[]; readonly stack?: string };

/** The life of a worker thread: one task after another. */
export function serveTasks(code: TaskHost['code']): void {
  let runner: Runner;

  async function carryOut({ task, inputs, file, alwaysOnDisk, memory }: Order): Promise<Done> {
    const writer = new BlockWriter(file, alwaysOnDisk);
    let scratch: string | undefined;
    try {
      const result = await runner.run(task, {
        read: (input) => readBlocks(inputs[input] ?? []),
        write: (partition, block, count) => writer.write(partition, block, count),
        code,
        memory,
        get scratch() {
          scratch ??= mkdirSync(`${file}-spills`, { recursive: true });
          return `${file}-spills`;
        },
      });
      return { result, blocks: writer.blocks };
    } finally {
      writer.close();
      if (scratch) rmSync(scratch, { recursive: true, force: true });
    }
  }

  parentPort!.on('message', async ({ setups, order }: { setups: readonly Setup[]; order: Order }) => {
    let reply: Reply;
    // While a task runs, only its own work keeps the thread alive. So a promise that can never settle is noticed.
    parentPort!.unref();
    try {
      for (const setup of setups) {
        if (setup.kind === 'program') runner = new Runner(setup.program);
        else runner.setBroadcast(setup.name, readBlocks(setup.blocks));
      }
      reply = await carryOut(order);
    } catch (error) {
      const diagnostics =
        error instanceof JobError ? error.diagnostics : [{ message: `A task failed: ${messageOf(error)}` }];
      reply = { diagnostics, stack: error instanceof Error ? error.stack : undefined };
    }
    parentPort!.ref();
    parentPort!.postMessage(reply);
  });
}
