import type { RowReader } from '../../../core/kit.ts';
import type { Cutting } from '../../files/read/file-parts.ts';
import type { DataFile } from '../../files/read/listing.ts';
import { type Parts, type ReaderOpener, readParts } from '../../files/read/parsed-rows.ts';
import { type CsvLayout, CsvRows, type GridColumn } from './layout.ts';
import { CsvParser, type CsvRecord } from './parser.ts';

/** How JavaScript reads one file. Plain JSON. */
export interface CsvSettings {
  readonly layout: Omit<CsvLayout, 'file'>;
  readonly skipFooter?: number;
  /** Where the file has each requested field, or -1. */
  readonly positions: readonly number[];
  /** The columns whose values may have a row rejected. */
  readonly typed: readonly GridColumn[];
  readonly nulls: readonly string[];
}

export const openCsv: ReaderOpener<CsvSettings, CsvRecord> = (file, settings, { options, context }) => {
  const { layout, skipFooter, positions, typed, nulls } = settings;
  const reading = { options: { ...options, skipFooter }, context };
  return {
    records: (cut) => new CsvRows({ ...layout, file }, reading, undefined, cut),
    addTexts({ fields }, row) {
      for (const position of positions) row.push(position < 0 ? null : (fields[position] ?? null));
    },
    cells({ fields }, visit) {
      for (const { name, type, position } of typed) {
        const text = fields[position];
        if (text && !nulls.includes(text)) visit(text, type, name);
      }
      return undefined;
    },
    reparse: (text, line) => ({ ...new CsvParser(file, layout.dialect).parse(text, true).records[0]!, line, text }),
  };
};

export const readCsvParts: RowReader = (parts: Parts<CsvSettings>, types) => readParts(parts, types, openCsv);

/** In a file of one column, what a blank line means depends on all that follows it. */
export function csvCutting({ layout: { dialect, names } }: CsvSettings): Cutting | undefined {
  if (names.length === 1) return undefined;
  const isRecord = (line: string) => {
    const [record] = new CsvParser({ shown: '' } as DataFile, dialect, 0, true).parse(line, true).records;
    return record !== undefined && !record.fault && record.fields.length >= names.length;
  };
  return { isRecord, countsReturns: true };
}
