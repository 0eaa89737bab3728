import {
  cellReader,
  type DataType,
  type Datum,
  datumText,
  isValid,
  type Reader,
  RunError,
  unpackBlock,
} from '../../../core/kit.ts';
import type { TableColumn } from './dialect.ts';
import { LineBuffer } from './line-buffer.ts';
import { type Form, Shortcut } from './shortcut.ts';
import type { EncodedRows } from './writer.ts';

/** Gives a field's text, or nothing if the column would change the value. */
export type FieldEncoder = (datum: Datum) => string | undefined;

export interface FieldWriter {
  readonly form: Form;
  /** For the values that do not have that form. */
  readonly encode: FieldEncoder;
  /** What to do about a value that it has refused, if there is more to say than usual. */
  hintFor?(datum: Datum): string | undefined;
}

const [TAB, NEWLINE, BACKSLASH, LETTER_N] = [0x09, 0x0a, 0x5c, 0x4e];

/** Turns a block into lines of tab-separated fields, or fails for a value that its column cannot hold unchanged. */
export function lineEncoder(
  columns: readonly TableColumn[],
  types: readonly DataType[],
  { location, timeZone }: { readonly location: string; readonly timeZone: string },
  writerOf: (column: TableColumn, type: DataType) => FieldWriter,
): (block: Uint8Array) => EncodedRows {
  const lines = new LineBuffer();
  const writers = columns.map((column, index) => writerOf(column, types[index]!));
  const shortcuts = writers.map(({ form }, index) => new Shortcut(form, types[index]!, lines));

  function misfit(index: number, datum: Datum): RunError {
    const { name, type } = columns[index]!;
    const value = datum === null ? 'NULL' : JSON.stringify(datumText(datum, types[index]!, timeZone).slice(0, 80));
    return new RunError(`${location} cannot hold the value ${value} in the column "${name}" (${type}).`, {
      hint:
        datum === null
          ? 'The column is NOT NULL, or part of the key.'
          : (writers[index]!.hintFor?.(datum) ?? 'Widen the column, or convert the value in a step.'),
    });
  }

  function writeValue(index: number, datum: Datum): void {
    const field = writers[index]!.encode(datum);
    if (field === undefined) throw misfit(index, datum);
    lines.addText(field);
  }

  return (block) => {
    const { columns: cells, length } = unpackBlock(block);
    const readers: Reader<Datum>[] = [];
    for (const [index, shortcut] of shortcuts.entries()) shortcut.moveTo(cells[index]!);
    for (let row = 0; row < length; row++) {
      for (let index = 0; index < cells.length; index++) {
        if (!isValid(cells[index]!.validity, row)) {
          if (!columns[index]!.takesNull) throw misfit(index, null);
          lines.addByte(BACKSLASH);
          lines.addByte(LETTER_N);
        } else if (!shortcuts[index]!.write(row)) {
          readers[index] ??= cellReader(cells[index]!, types[index]!);
          writeValue(index, readers[index]!(row));
        }
        lines.addByte(index === cells.length - 1 ? NEWLINE : TAB);
      }
    }
    return { lines: lines.take(), count: length };
  };
}
