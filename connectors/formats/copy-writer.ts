import { type Emitter, quote } from '../../core/kit.ts';
import type { Column, FileSettings, LocalWriter } from '../files/write/writer.ts';

/** The select list and the options of DuckDB's COPY. */
export interface Copy {
  readonly values: readonly string[];
  readonly options: readonly string[];
  /** Options to add if memory runs out, from the mildest. */
  readonly frugal?: readonly string[];
}

/** The writer of a format that DuckDB writes. */
export function copyWriter(
  encode: (columns: readonly Column[], settings: FileSettings, emit: Emitter) => Copy,
): LocalWriter {
  return (columns, settings, database) => {
    // The input is qualified, since a user's column may itself be called c0.
    const inputs = columns.map((column) => ({ ...column, sql: `written.${column.sql}` }));
    const { values, options, frugal = [] } = encode(inputs, settings, database.emit);
    const all = [...options, `COMPRESSION ${quote(settings.compression)}`].join(', ');
    const more = database.byMemory('', ...frugal.map((option) => `, ${option}`));
    return (from, file, fileBytes) => {
      // A statement that runs out of memory is run again, and must not keep the files of its first try.
      const cut = fileBytes ? `, FILE_SIZE_BYTES ${fileBytes}, OVERWRITE true` : ', USE_TMP_FILE false';
      return database.run(`COPY (SELECT ${values.join(', ')} FROM ${from}) TO ${quote(file)} (${all}${cut}${more})`);
    };
  };
}

/** CSV of one column that is never quoted is plain lines. */
export const copyLines = (value: string, settings: FileSettings): Copy => ({
  values: [value],
  options: ['FORMAT csv', 'HEADER false', "QUOTE ''", "ESCAPE ''", newLine(settings)],
});

export const newLine = ({ lineSep = '\n' }: FileSettings) =>
  `NEW_LINE '${lineSep.replace('\r', '\\r').replace('\n', '\\n')}'`;
