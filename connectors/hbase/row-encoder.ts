import type { Datum, Row } from '../../core/kit.ts';
import { castDatum, type DataType, datumText, RunError, sameType, typeName } from '../../core/kit.ts';
import { type Bytes, showBytes, textOfBytes } from './bytes.ts';
import { codecOf, type Encoding, parseUnchanged } from './codec.ts';
import { keyOf, LONGEST_KEY, type MappedColumn } from './layout.ts';

/** HBase's default for `hbase.client.keyvalue.maxsize`. It counts the key, the column's name and some framing. */
const LARGEST_CELL = 10 * 2 ** 20;
const CELL_FRAMING = 24;

export interface RowEncoder {
  key(row: Row): Bytes;
  /** The value of each cell, or null. */
  cells(row: Row, key: Bytes): (readonly [cell: Bytes, value: Bytes | null])[];
}

/** The columns are those of the rows, in order. It throws a `RunError` for what HBase could not give back unchanged. */
export function rowEncoder(
  columns: readonly MappedColumn[],
  types: readonly DataType[],
  encoding: Encoding,
): RowEncoder {
  const encoders = columns.map((column, index) => {
    const from = types[index]!;
    const convert = converter(from, column.type, encoding.timeZone);
    const codec = codecOf(column.type, encoding);
    const encode = (row: Row, key?: Bytes): Bytes | null => {
      const datum = row[index] ?? null;
      if (datum === null) return null;
      const converted = convert(datum);
      const bytes = converted === undefined || converted === null ? undefined : codec.encode(converted);
      if (bytes !== undefined) return bytes;
      const value = `"${datumText(datum, from, encoding.timeZone).slice(0, 100)}"`;
      const where = `the column "${column.name}"${key === undefined ? '' : ` of the row ${showBytes(key)}`}`;
      throw new RunError(`The value ${value} in ${where} cannot be stored unchanged as ${typeName(column.type)}.`, {
        hint:
          converted === undefined || converted === null
            ? 'Give the column another type in "columns", or cast it in a step.'
            : "A binary timestamp holds milliseconds. Cut it with date_trunc('millisecond', ...).",
      });
    };
    return { ...column, encode };
  });
  const keyColumn = keyOf(encoders);
  const cellColumns = encoders.filter((column) => column !== keyColumn);

  return {
    key(row) {
      const key = keyColumn.encode(row);
      if (key && key.length <= LONGEST_KEY) return key;
      const fault = key === null ? 'NULL' : key === '' ? 'empty' : `${key.length} bytes long`;
      throw new RunError(`The row key "${keyColumn.name}" is ${fault} in a row.`, {
        hint: `HBase needs a key of 1 to ${LONGEST_KEY} bytes. Filter such rows out, or give them a key.`,
      });
    },
    cells: (row, key) =>
      cellColumns.map(({ name, cell, encode }) => {
        const value = encode(row, key);
        if (value === null || key.length + cell!.length + value.length + CELL_FRAMING <= LARGEST_CELL)
          return [cell!, value];
        const where = `the column "${name}" of the row ${showBytes(key)}`;
        throw new RunError(`The value in ${where} has ${value.length} bytes, but an HBase cell is limited to 10 MiB.`);
      }),
  };
}

/** A cast that gives nothing where it would change the value. */
function converter(from: DataType, to: DataType, timeZone: string): (datum: Datum) => Datum | undefined {
  if (sameType(from, to)) return (datum) => datum;
  if (from.kind === 'string') return (datum) => parseUnchanged(datum as string, to, timeZone);
  if (from.kind === 'binary') return (datum) => textOfBytes(Buffer.from(datum as Uint8Array).toString('latin1'));
  if (to.kind === 'string') return (datum) => datumText(datum, from, timeZone);
  return (datum) => {
    const cast = castDatum(datum, from, to, timeZone);
    if (cast === undefined || cast === null) return undefined;
    // No float is the double 0.1, but one prints as it does.
    const same =
      castDatum(cast, to, from, timeZone) === datum ||
      datumText(cast, to, timeZone) === datumText(datum, from, timeZone);
    return same ? cast : undefined;
  };
}
