import duckdb, { type DataChunk, type LogicalType, type Vector } from '@duckdb/node-bindings';
import { fieldNames } from '../../sql/duckdb/syntax.ts';
import type { DataType } from '../../sql/types.ts';
import { type Column, type Columns, cellWidth, childTypes, NO_BYTES, validityBytes } from '../../task/rows/column.ts';
import { cellsWithPointers, withHeap } from './string-vectors.ts';

// Columns are laid out as DuckDB's vectors are, so values move as whole buffers.

const { Type } = duckdb;

const SIMPLE_TYPES = {
  void: Type.INTEGER,
  boolean: Type.BOOLEAN,
  tinyint: Type.TINYINT,
  smallint: Type.SMALLINT,
  int: Type.INTEGER,
  bigint: Type.BIGINT,
  float: Type.FLOAT,
  double: Type.DOUBLE,
  string: Type.VARCHAR,
  variant: Type.VARCHAR,
  binary: Type.BLOB,
  date: Type.DATE,
  timestamp: Type.TIMESTAMP,
  timestamp_ntz: Type.TIMESTAMP,
  yearMonth: Type.INTEGER,
  dayTime: Type.BIGINT,
  interval: Type.INTERVAL,
} as const;

export function logicalType(type: DataType): LogicalType {
  switch (type.kind) {
    case 'decimal':
      return duckdb.create_decimal_type(type.precision, type.scale);
    case 'array':
      return duckdb.create_list_type(logicalType(type.element));
    case 'map':
      return duckdb.create_map_type(logicalType(type.key), logicalType(type.value));
    case 'struct': {
      const names = fieldNames(type);
      return duckdb.create_struct_type(
        names.map((_, index) => logicalType(type.fields[index]?.type ?? { kind: 'boolean' })),
        names,
      );
    }
    default:
      return duckdb.create_logical_type(SIMPLE_TYPES[type.kind]);
  }
}

/** The columns are views of DuckDB's memory, which lasts only as long as the chunk. */
export function readChunk(chunk: DataChunk, types: readonly DataType[]): Columns {
  const length = duckdb.data_chunk_get_size(chunk);
  const columns = types.map((type, index) => readVector(duckdb.data_chunk_get_vector(chunk, index), type, length));
  return { length, columns };
}

export function writeChunk(chunk: DataChunk, types: readonly DataType[], { length, columns }: Columns): void {
  duckdb.data_chunk_reset(chunk);
  duckdb.data_chunk_set_size(chunk, length);
  for (const [index, type] of types.entries()) {
    writeVector(duckdb.data_chunk_get_vector(chunk, index), type, columns[index]!);
  }
}

const isText = ({ kind }: DataType): boolean => kind === 'string' || kind === 'variant' || kind === 'binary';
const isList = ({ kind }: DataType): boolean => kind === 'array' || kind === 'map';

function childOf(vector: Vector, type: DataType, index: number): Vector {
  return isList(type) ? duckdb.list_vector_get_child(vector) : duckdb.struct_vector_get_child(vector, index);
}

export function readVector(vector: Vector, type: DataType, length: number): Column {
  const size = length * cellWidth(type);
  const childLength = length > 0 && isList(type) ? duckdb.list_vector_get_size(vector) : length;
  const column = {
    length,
    validity: (length > 0 && duckdb.vector_get_validity(vector, validityBytes(length))) || NO_BYTES,
    cells: size > 0 ? duckdb.vector_get_data(vector, size) : NO_BYTES,
    heap: NO_BYTES,
    children: childTypes(type).map((child, index) => readVector(childOf(vector, type, index), child, childLength)),
  };
  return isText(type) ? withHeap(column) : column;
}

export function writeVector(vector: Vector, type: DataType, column: Column): void {
  if (column.length === 0) return;
  const { validity, children } = column;
  const cells = isText(type) ? cellsWithPointers(vector, column) : column.cells;
  if (cells.length > 0)
    duckdb.copy_data_to_vector(vector, 0, cells.buffer as ArrayBuffer, cells.byteOffset, cells.length);
  if (validity.length > 0) {
    duckdb.vector_ensure_validity_writable(vector);
    duckdb.copy_data_to_vector_validity(
      vector,
      0,
      validity.buffer as ArrayBuffer,
      validity.byteOffset,
      validity.length,
    );
  }
  if (isList(type)) {
    duckdb.list_vector_reserve(vector, children[0]!.length);
    duckdb.list_vector_set_size(vector, children[0]!.length);
  }
  for (const [index, child] of childTypes(type).entries()) {
    writeVector(childOf(vector, type, index), child, children[index]!);
  }
}
