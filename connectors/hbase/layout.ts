import type { DataType } from '../../core/kit.ts';
import type { Bytes } from './bytes.ts';

/** A column of a dataset, and where HBase keeps it. Plain JSON. */
export interface MappedColumn {
  readonly name: string;
  readonly type: DataType;
  /** `family:qualifier`. The row key has none. */
  readonly cell?: Bytes;
}

/** HBase has no row without a cell, so a row of NULLs is kept by an empty cell with this qualifier. */
export const MARKER = '_tsspark_row';

export const LONGEST_KEY = 32_767;

export const keyOf = <Column extends MappedColumn>(columns: readonly Column[]): Column =>
  columns.find(({ cell }) => cell === undefined)!;

export const cellsOf = (columns: readonly MappedColumn[]): Bytes[] => [
  ...new Set(columns.flatMap(({ cell }) => cell ?? [])),
];

export const familiesOf = (columns: readonly MappedColumn[]): string[] => [
  ...new Set(cellsOf(columns).map((cell) => cell.slice(0, cell.indexOf(':')))),
];

export const markersOf = (columns: readonly MappedColumn[]): Bytes[] =>
  familiesOf(columns).map((family) => `${family}:${MARKER}`);

/** A row belongs to the dataset if it has one of these cells. */
export const witnessesOf = (columns: readonly MappedColumn[]): Bytes[] => [...cellsOf(columns), ...markersOf(columns)];
