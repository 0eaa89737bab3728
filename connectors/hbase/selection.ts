import type { Bytes } from './bytes.ts';

/** Which cells a scan reads. Plain JSON. */
export interface Selection {
  /** A row that has none of them is not returned. An empty list stands for any one cell of each row. */
  readonly cells: readonly Bytes[];
  readonly withValues: boolean;
  /** In milliseconds; the end is left out. */
  readonly startTime?: number;
  readonly endTime?: number;
}
