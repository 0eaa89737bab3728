import type { Datum, Row } from '../../core/kit.ts';
import { RunError, typeName } from '../../core/kit.ts';
import { fromBase64, showBytes, toBase64 } from './bytes.ts';
import { codecOf, type Encoding } from './codec.ts';
import { type Endpoint, Gateway, type WireRow } from './gateway.ts';
import type { KeyRanges } from './key-ranges.ts';
import type { MappedColumn } from './layout.ts';
import { scanRows } from './scan.ts';
import type { Selection } from './selection.ts';

/** What is read of one region. Plain JSON. */
export interface RegionSplit {
  readonly endpoint: Endpoint;
  readonly encoding: Encoding;
  readonly columns: readonly MappedColumn[];
  readonly selection: Selection;
  readonly ranges: KeyRanges;
}

export async function* readRegion(split: RegionSplit): AsyncGenerator<Row[]> {
  const gateway = new Gateway(split.endpoint);
  const readers = split.columns.map((column) => columnReader(column, split));
  const decode = ({ key, Cell }: WireRow): Row => {
    const values = new Map<string, string>();
    for (const { column, $ } of Cell) values.set(column, $);
    return readers.map((read) => read(key, values));
  };
  for (const range of split.ranges) {
    for await (const rows of scanRows(gateway, range, split.selection)) yield rows.map(decode);
  }
}

function columnReader({ name, type, cell }: MappedColumn, { encoding, endpoint }: RegionSplit) {
  const codec = codecOf(type, encoding);
  const column = cell && toBase64(cell);
  return (key: string, values: ReadonlyMap<string, string>): Datum => {
    const value = column === undefined ? key : values.get(column);
    if (value === undefined) return null;
    const bytes = fromBase64(value);
    const datum = codec.decode(bytes);
    if (datum !== undefined) return datum;
    const where = `${endpoint.location}, row ${showBytes(fromBase64(key))}`;
    const what = cell ? `the value ${showBytes(bytes)} in ${showBytes(cell)}` : 'the key';
    throw new RunError(`${where}: ${what} cannot be read as ${typeName(type)}, the type of the column "${name}".`, {
      hint: `It was read with "values: ${encoding.values}". The type binary takes any bytes.`,
    });
  };
}
