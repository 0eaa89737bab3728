import * as z from 'zod';
import { SpecError } from '../../../core/kit.ts';
import type { Reading } from '../../files/read/reader.ts';
import type { FileSettings } from '../../files/write/writer.ts';
import { type CsvOptions, readCsv, readFaults, writeCsv } from '../csv/options.ts';
import { type OptionsOf, readLines } from '../shared-options.ts';
import { parseRange } from './references.ts';

const { header, skipRows, headerRows, skipFooter, nullValue, inferSchema } = readCsv;

export const readXlsx = {
  sheet: z.string().min(1).optional().describe("the sheet's name. By default, the first that is not hidden."),
  range: z
    .string()
    .refine((text) => parseRange(text) !== undefined, 'Expected a range such as B3:F100, B3:F, B:F or B3.')
    .optional()
    .describe('the cells to read, with their header: `B3:F100`, or to the last row as `B3:F`, `B:F` or `B3`.'),
  header,
  skipRows,
  headerRows,
  skipFooter,
  nullValue,
  inferSchema,
  rejects: readLines.rejects,
};

export type XlsxOptions = CsvOptions & OptionsOf<typeof readXlsx>;
export type XlsxReading = Reading<XlsxOptions>;

export const xlsxFaults = (options: XlsxOptions) => [
  ...readFaults(options),
  options.skipRows !== undefined &&
    parseRange(options.range ?? '')?.top !== undefined &&
    'The options skipRows and range both say where the table starts. Give one of them.',
];

export const writeXlsx = {
  sheet: z
    .string()
    .max(31)
    .regex(
      /^(?!'|history$)[^\p{Cc}\\/?*[\]:]+(?<!')$/iu,
      "Excel refuses History, a ' at either end, and \\ / ? * [ ] :",
    )
    .optional()
    .describe("the sheet's name, `Sheet1` by default."),
  header: writeCsv.header,
};

export type XlsxSettings = FileSettings & OptionsOf<typeof writeXlsx>;

/** Excel refuses to open a workbook whose name says that it has macros. */
export function checkOneWorkbook({ path, singleFile }: XlsxSettings): void {
  if (singleFile && /\.xlsx$/i.test(path)) return;
  throw new SpecError(`A workbook is written as one .xlsx file, which ${path} is not.`, {
    hint: 'End the path in .xlsx.',
  });
}
