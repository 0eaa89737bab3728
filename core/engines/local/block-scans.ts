import duckdb, { type Connection, type TableFunction } from '@duckdb/node-bindings';
import type { DataType } from '../../sql/types.ts';
import { BLOCK_ROWS, sliceColumns, unpackBlock } from '../../task/rows/block.ts';
import { BlockReader, type StoredBlock } from './block-file.ts';
import { logicalType, writeChunk } from './vectors.ts';

const FUNCTION_NAME = 'read_blocks';

/** DuckDB gives a thread no fewer rows of a table than this, and so `first` of a small one is always the same. */
const ROWS_PER_THREAD = 122_880;

interface Scan {
  readonly types: readonly DataType[];
  readonly blocks: readonly StoredBlock[];
  readonly rows: number;
}

/** How far one execution of a scan has come. */
interface Cursor {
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

  add(types: readonly DataType[], blocks: readonly StoredBlock[]): BlockScan {
    const id = this.#next++;
    this.#scans.set(id, { types, blocks, rows: blocks.reduce((sum, { count }) => sum + count, 0) });
    return { from: `${FUNCTION_NAME}(${id})`, drop: () => void this.#scans.delete(id) };
  }

  #tableFunction(carry: (error: unknown) => string): TableFunction {
    const native = duckdb.create_table_function();
    duckdb.table_function_set_name(native, FUNCTION_NAME);
    duckdb.table_function_add_parameter(native, logicalType({ kind: 'int' }));
    duckdb.table_function_set_bind(native, (info) => {
      const scan = this.#scans.get(duckdb.get_int32(duckdb.bind_get_parameter(info, 0)))!;
      // A table needs a column, even if only its rows are counted.
      const types: readonly DataType[] = scan.types.length > 0 ? scan.types : [{ kind: 'void' }];
      for (const [index, type] of types.entries()) duckdb.bind_add_result_column(info, `c${index}`, logicalType(type));
      duckdb.bind_set_cardinality(info, scan.rows, true);
      duckdb.bind_set_bind_data(info, scan);
    });
    duckdb.table_function_set_init(native, (info) => {
      const { rows } = duckdb.init_get_bind_data(info) as Scan;
      duckdb.init_set_max_threads(info, Math.max(1, Math.floor(rows / ROWS_PER_THREAD)));
      duckdb.init_set_init_data(info, { block: 0, row: 0 } satisfies Cursor);
    });
    duckdb.table_function_set_function(native, (info, chunk) => {
      const { types, blocks } = duckdb.function_get_bind_data(info) as Scan;
      const cursor = duckdb.function_get_init_data(info) as Cursor;
      const block = blocks[cursor.block];
      if (!block) return;
      try {
        const columns = unpackBlock(this.#reader.read(block));
        writeChunk(chunk, types, sliceColumns(columns, types, cursor.row, cursor.row + BLOCK_ROWS));
      } catch (error) {
        duckdb.function_set_error(info, carry(error));
      }
      cursor.row += BLOCK_ROWS;
      if (cursor.row >= block.count) Object.assign(cursor, { block: cursor.block + 1, row: 0 });
    });
    return native;
  }
}
