import type { Lines, SinkData, StoredBytes } from '../../connector/sink-data.ts';
import type { Table, View } from '../../sql/relation.ts';
import type { DataType, Schema } from '../../sql/types.ts';
import type { Program } from '../../task/task.ts';
import { type Exchange, type Finished, type StageRun, sliceStart, type TaskBackend } from '../stage-driver.ts';
import { BlockReader, readBlocks, type StoredBlock } from './block-file.ts';
import type { DuckDatabase } from './database.ts';
import { queryData } from './query-data.ts';
import { dealRows, spoolRows } from './row-spool.ts';
import type { Temporaries } from './temporaries.ts';
import type { Setup } from './worker.ts';
import type { WorkerPool } from './worker-pool.ts';

export interface LocalExchange extends Exchange {
  readonly partitions: readonly (readonly StoredBlock[])[];
}

/** A stage with more input than this gets every thread at once. */
const LARGE = 2 * 2 ** 20;

/** Rows of more than this share of the memory would make DuckDB spill them, were they loaded into a table. */
const LOADED_SHARE = 1 / 16;

/** A worker knows a setup by its identity, so a program that serves many computations is loaded once. */
const programSetups = new WeakMap<Program, Setup>();

function setupOf(program: Program): Setup {
  if (!programSetups.has(program)) programSetups.set(program, { kind: 'program', program });
  return programSetups.get(program)!;
}

export interface BackendParts {
  readonly database: DuckDatabase;
  readonly pool: WorkerPool;
  readonly temporaries: Temporaries;
  program(): Promise<Program>;
  rows(table: Table): SinkData;
}

/** Function stages on worker threads, with their blocks in temporary files. */
export class ThreadBackend implements TaskBackend<LocalExchange> {
  readonly #broadcasts: Setup[] = [];
  #program?: Promise<Setup>;

  constructor(private readonly parts: BackendParts) {}

  async put(blocks: readonly { bytes: Uint8Array; count: number }[]): Promise<LocalExchange> {
    const stored = blocks.map((block, partition) => ({ ...block, partition, length: block.bytes.length }));
    return exchangeOf(stored, blocks.length);
  }

  async rowsOf(table: Table, partitions: number): Promise<LocalExchange> {
    const data = this.parts.rows(table);
    const types = table.schema.map((field) => field.type);
    const { sql } = await data.query();
    const { database, temporaries } = this.parts;
    if (data.partitions === undefined) return this.spool(sql, types, partitions);

    const stored = temporaries.table();
    await database.run(`CREATE TABLE ${stored} AS ${sql}`);
    const counts = new Array<number>(partitions).fill(0);
    const sizes = await database.all(`SELECT part, count(*) FROM ${stored} GROUP BY part`, [
      { kind: 'int' },
      { kind: 'double' },
    ]);
    for (const [part, count] of sizes as [number, number][]) counts[part] = count;
    return this.spool(`FROM ${stored} ORDER BY part, rowid`, types, counts);
  }

  /** The rows of a query, in order, as partitions of the given sizes or else as that many equal runs. */
  async spool(sql: string, types: readonly DataType[], cut: number | readonly number[]): Promise<LocalExchange> {
    const { database, temporaries } = this.parts;
    const blocks = await spoolRows(database, sql, types, await temporaries.file());
    const count = countOf(blocks);
    const sizes =
      typeof cut === 'number'
        ? Array.from({ length: cut }, (_, index) => sliceStart(index + 1, count, cut) - sliceStart(index, count, cut))
        : cut;
    return exchangeOf(dealRows(blocks, types, sizes, await temporaries.file()), sizes.length);
  }

  async run({
    assignments,
    width,
    splitBytes,
    steps,
    storage,
    advance,
  }: StageRun<LocalExchange>): Promise<Finished<LocalExchange>> {
    this.#program ??= this.parts.program().then(setupOf);
    const stem = await this.parts.temporaries.file(storage?.folder);
    const orders = assignments.map(({ task, inputs }) => ({
      task,
      inputs: inputs.map((parts) => parts.flatMap(({ exchange, partition }) => exchange.partitions[partition]!)),
      file: `${stem}-${task.partition}`,
      alwaysOnDisk: isOnDisk(storage),
    }));
    const state = { tasks: orders.length, tasksDone: 0 };
    const done = await this.parts.pool.run({
      orders,
      setups: [await this.#program, ...this.#broadcasts],
      large: splitBytes + bytesOf(orders.flatMap((order) => order.inputs.flat())) > LARGE,
      steps,
      onDone: () => advance({ ...state, tasksDone: ++state.tasksDone }),
    });
    const blocks = done.flatMap((task) => task.blocks);
    if (orders.some(({ task }) => 'stage' in task && task.stage.output.kind === 'shuffle'))
      advance({ ...state, shuffleBytes: bytesOf(blocks) });
    return { exchange: exchangeOf(blocks, width), results: done.map((task) => task.result) };
  }

  async broadcast(name: string, { partitions }: LocalExchange): Promise<void> {
    this.#broadcasts.push({ kind: 'broadcast', name, blocks: partitions.flat() });
  }

  lines({ partitions, counts }: LocalExchange): Lines {
    return {
      partitions: partitions.length,
      count: counts.reduce((sum, count) => sum + count, 0),
      stored: (wanted) => storedBytes(wanted.flatMap((partition) => partitions[partition]!)),
      async *read(partition) {
        const blocks = partitions[partition]!;
        let index = 0;
        for (const bytes of readBlocks(blocks)) yield { bytes, count: blocks[index++]!.count };
      },
    };
  }

  sinkData(exchange: LocalExchange, schema: Schema): Omit<SinkData, 'distribute'> {
    const shape = { schema, partitions: exchange.counts.length, ordered: true };
    return queryData(shape, this.parts.database, () =>
      this.load(
        exchange,
        schema.map((field) => field.type),
      ),
    );
  }

  /** Gives a FROM item that reads column blocks in place, in order, as c0, c1... */
  async scan({ partitions }: LocalExchange, types: readonly DataType[], withPartition = false): Promise<string> {
    const { from, drop } = await this.parts.database.scanBlocks({ types, blocks: partitions.flat(), withPartition });
    this.parts.temporaries.whenRemoved(drop);
    return from;
  }

  /**
   * Gives a query for the columns c0, c1... of blocks and, last, each row's partition. The rows are loaded into a table
   * if they fit in memory, since only a table can be read in order by several threads.
   */
  async load(exchange: LocalExchange, types: readonly DataType[]): Promise<string> {
    const { partitions, counts } = exchange;
    const fits = bytesOf(partitions.flat()) <= LOADED_SHARE * this.parts.database.memory;
    if (!fits) return `FROM ${await this.scan(exchange, types, true)}`;
    const table = this.parts.temporaries.adopt(
      await this.parts.database.loadBlocks(types, readBlocks(partitions.flat())),
    );
    const columns = types.map((_, index) => `c${index}`);
    return `SELECT ${[...columns, `${partitionOfRow(counts)} AS c${types.length}`].join(', ')} FROM ${table}`;
  }
}

export const isOnDisk = (storage: View['storage']): boolean => storage?.level?.startsWith('DISK_ONLY') === true;

const bytesOf = (blocks: readonly StoredBlock[]) => blocks.reduce((sum, block) => sum + block.length, 0);

const countOf = (blocks: readonly StoredBlock[]) => blocks.reduce((sum, block) => sum + block.count, 0);

const storedBytes = (blocks: readonly StoredBlock[]): StoredBytes => ({
  size: bytesOf(blocks),
  async *blocks() {
    const reader = new BlockReader();
    for (const block of blocks) yield reader.read(block);
  },
});

function exchangeOf(blocks: readonly StoredBlock[], width: number): LocalExchange {
  const partitions = Array.from({ length: width }, (): StoredBlock[] => []);
  for (const block of blocks) partitions[block.partition]!.push(block);
  return { partitions, counts: partitions.map(countOf) };
}

/** A binary search for `rowid` among the partitions' starts. */
function partitionOfRow(counts: readonly number[]): string {
  const starts = [0];
  for (const count of counts) starts.push(starts.at(-1)! + count);
  const search = (low: number, high: number): string => {
    if (high - low <= 1) return String(low);
    const middle = (low + high) >> 1;
    return `CASE WHEN rowid < ${starts[middle]} THEN ${search(low, middle)} ELSE ${search(middle, high)} END`;
  };
  return search(0, counts.length);
}
