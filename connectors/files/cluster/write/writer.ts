import type { Column, FileSettings } from '../../write/writer.ts';

/** How one of Spark's writers is made to write what the local one does. */
export type SparkWriter = (columns: readonly Column[], settings: FileSettings) => SparkColumns;

export interface SparkColumns {
  /** Each as the file names it, with its SQL over c0, c1... */
  readonly columns: readonly Pick<Column, 'name' | 'sql'>[];
  readonly options?: Readonly<Record<string, string>>;
  /** The SQL fails for a value that the writer would change or drop. */
  readonly mayRefuse?: boolean;
}
