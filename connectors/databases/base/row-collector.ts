import { BLOCK_ROWS, type ColumnBuilder, packBlock, RunError, typeName } from '../../../core/kit.ts';
import { exactDatum } from './exact.ts';

/** Turns the rows of a server's protocol into blocks. The same rows always give the same blocks. */
export interface RowCollector {
  /** Takes the row that starts at this offset, and answers with a block when one is full. */
  add(packet: Buffer, offset: number): Uint8Array | undefined;
  rest(): Uint8Array | undefined;
}

/** What the decoder of a column adds to. */
export interface Cells {
  readonly builder: ColumnBuilder;
  /** The slow way, for a value whose type is not the column's own. */
  convert(text: string): void;
  misfit(text: string, hint?: string): RunError;
}

const BLOCK_BYTES = 2 ** 20;

/** `addRow` gives each builder one value, and answers with the offset at which the row ends. */
export function rowCollector(
  builders: readonly ColumnBuilder[],
  addRow: (packet: Buffer, offset: number) => number,
): RowCollector {
  let [length, bytes] = [0, 0];

  function take(): Uint8Array {
    const block = packBlock({ length, columns: builders.map((builder) => builder.column()) });
    for (const builder of builders) builder.clear();
    [length, bytes] = [0, 0];
    return block;
  }

  return {
    add(packet, offset) {
      bytes += addRow(packet, offset) - offset;
      return ++length === BLOCK_ROWS || bytes >= BLOCK_BYTES ? take() : undefined;
    },
    rest: () => (length > 0 ? take() : undefined),
  };
}

export function cellsOf(
  column: string,
  builder: ColumnBuilder,
  { location, timeZone }: { readonly location: string; readonly timeZone: string },
): Cells {
  const misfit = (text: string, hint = 'Give the column another type in "schema", such as string.') => {
    const value = `the value ${JSON.stringify(text.slice(0, 80))} in the column "${column}"`;
    return new RunError(`${location}: ${value} cannot be read as ${typeName(builder.type)}.`, { hint });
  };
  const convert = (text: string) => {
    const datum = exactDatum(text, builder.type, timeZone);
    if (datum === undefined) throw misfit(text);
    builder.addDatum(datum);
  };
  return { builder, convert, misfit };
}
