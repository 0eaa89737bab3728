import duckdb, { type Connection, type TableFunction } from '@duckdb/node-bindings';
import { type DataType, INT } from '../../sql/types.ts';
import { BLOCK_ROWS, sliceColumns, unpackBlock } from '../../task/rows/block.ts';
import { type Column, NO_BYTES } from '../../task/rows/column.ts';
import { BlockReader, type StoredBlock } from './block-file.ts';
import { logicalType, writeChunk } from './vectors.ts';

const FUNCTION_NAME = 'read_blocks';

/** DuckDB gives a thread no fewer rows of a table than this, and so `first` of a small one is always the same. */
const ROWS_PER_THREAD = 122_880;

export interface ScannedBlocks {
  readonly types: readonly DataType[];
  readonly blocks: readonly StoredBlock[];
  /** Whether one more column gives each row's partition. */
  readonly withPartition: boolean;
}

interface Scan extends ScannedBlocks {
  readonly rows: number;
}

/** How far one execution of a scan has come. */
interface Cursor {
  /** The positions of the columns that the query uses. */
  readonly wanted: readonly number[];
  block: number;
  row: number;
}

export interface BlockScan {
  /** A FROM item with the columns c0, c1... */
  readonly from: string;
  drop(): void;
}

/** Lets queries read column blocks where they lie. To load them into a table first costs more than most queries do. */
export class BlockScans {
  readonly #scans = new Map<number, Scan>();
  readonly #reader = new BlockReader();
  #next = 0;

  /** `carry` gives the text by which DuckDB reports an error of ours. */
  constructor(connection: Connection, carry: (error: unknown) => string) {
    duckdb.register_table_function(connection, this.#tableFunction(carry));
  }

  add(scanned: ScannedBlocks): BlockScan {
    const id = this.#next++;
    this.#scans.set(id, { ...scanned, rows: scanned.blocks.reduce((sum, { count }) => sum + count, 0) });
    return { from: `${FUNCTION_NAME}(${id})`, drop: () => void this.#scans.delete(id) };
  }

  #tableFunction(carry: (error: unknown) => string): TableFunction {
    const native = duckdb.create_table_function();
    duckdb.table_function_set_name(native, FUNCTION_NAME);
    duckdb.table_function_add_parameter(native, logicalType(INT));
    duckdb.table_function_supports_projection_pushdown(native, true);
    duckdb.table_function_set_bind(native, (info) => {
      const scan = this.#scans.get(duckdb.get_int32(duckdb.bind_get_parameter(info, 0)))!;
      // A table needs a column, even if only its rows are counted.
      const types = scan.withPartition || scan.types.length === 0 ? [...scan.types, INT] : scan.types;
      for (const [index, type] of types.entries()) duckdb.bind_add_result_column(info, `c${index}`, logicalType(type));
      duckdb.bind_set_cardinality(info, scan.rows, true);
      duckdb.bind_set_bind_data(info, scan);
    });
    duckdb.table_function_set_init(native, (info) => {
      const { rows } = duckdb.init_get_bind_data(info) as Scan;
      duckdb.init_set_max_threads(info, Math.max(1, Math.floor(rows / ROWS_PER_THREAD)));
      const wanted = Array.from({ length: duckdb.init_get_column_count(info) }, (_, index) =>
        duckdb.init_get_column_index(info, index),
      );
      duckdb.init_set_init_data(info, { wanted, block: 0, row: 0 } satisfies Cursor);
    });
    duckdb.table_function_set_function(native, (info, chunk) => {
      const { types, blocks } = duckdb.function_get_bind_data(info) as Scan;
      const cursor = duckdb.function_get_init_data(info) as Cursor;
      const block = blocks[cursor.block];
      if (!block) return;
      try {
        const { length, columns } = unpackBlock(this.#reader.read(block));
        const given = cursor.wanted.map((index) => types[index] ?? INT);
        const whole = cursor.wanted.map((index) => (index < types.length ? columns[index]! : partitionsOf(block)));
        writeChunk(chunk, given, sliceColumns({ length, columns: whole }, given, cursor.row, cursor.row + BLOCK_ROWS));
      } catch (error) {
        duckdb.function_set_error(info, carry(error));
      }
      cursor.row += BLOCK_ROWS;
      if (cursor.row >= block.count) Object.assign(cursor, { block: cursor.block + 1, row: 0 });
    });
    return native;
  }
}

function partitionsOf({ count, partition }: StoredBlock): Column {
  const cells = new Uint8Array(new Int32Array(count).fill(partition).buffer);
  return { length: count, validity: NO_BYTES, cells, heap: NO_BYTES, children: [] };
}
