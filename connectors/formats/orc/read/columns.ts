import { BINARY, type Column, cellWidth, childTypes, type DataType, validityBytes } from '../../../../core/kit.ts';
import type { Arena } from './arena.ts';
import { BitRuns, ByteRuns } from './byte-runs.ts';
import { decimalDecoder } from './decimals.ts';
import { type Decoding, denseColumn, narrowed, readSizes } from './decoding.ts';
import { stringDecoder } from './strings.ts';
import type { Decoder } from './stripe.ts';
import { dateDecoder, timestampDecoder } from './times.ts';
import type { OrcColumn } from './types.ts';

/** ORC stores nothing for a NULL, and nothing in the fields of a NULL struct. So values are decoded, and then spread. */
export function decoderOf(column: OrcColumn, decoding: Decoding): Decoder {
  const { streams, arena } = decoding;
  const values = valueDecoder(column, decoding);
  const bits = column.kind && streams.has(column, 'present') && new BitRuns(streams.input(column, 'present'));
  return (count) => {
    // A list's length may be damaged, so it is weighed before anything is made that long.
    arena.reserve(8 * count);
    if (!bits) return values(count);
    const present = bits.read(count);
    let filled = 0;
    for (let row = 0; row < count; row++) filled += present[row]!;
    return filled === count ? values(count) : spread(values(filled), column.type, present, arena);
  };
}

function valueDecoder(column: OrcColumn, decoding: Decoding): Decoder {
  const { streams, arena } = decoding;
  const width = cellWidth(column.type);
  switch (column.kind) {
    case 'boolean':
    case 'tinyint': {
      const runs = new (column.kind === 'boolean' ? BitRuns : ByteRuns)(streams.input(column, 'data'));
      return (count) => denseColumn(count, runs.read(count));
    }
    case 'smallint':
    case 'int':
    case 'bigint': {
      const runs = streams.integers(column, 'data', 'signed');
      return (count) => denseColumn(count, width === 8 ? runs.read(count) : narrowed(runs.read(count), width, arena));
    }
    case 'float':
    case 'double': {
      const input = streams.input(column, 'data');
      return (count) => {
        const cells = arena.bytes(count * width);
        cells.set(input.take(cells.length));
        return denseColumn(count, cells);
      };
    }
    case 'string':
    case 'varchar':
    case 'char':
    case 'binary':
      return stringDecoder(column, decoding);
    case 'decimal':
      return decimalDecoder(column, decoding);
    case 'date':
      return dateDecoder(column, decoding);
    case 'timestamp':
    case 'instant':
      return timestampDecoder(column, decoding);
    case 'array':
    case 'map':
      return listDecoder(column, decoding);
    case 'struct': {
      const fields = column.children.map((child) => decoderOf(child, decoding));
      return (count) => denseColumn(count, undefined, { children: fields.map((decode) => decode(count)) });
    }
    default:
      // This is a field that cannot be read, in a struct of which the declared schema takes only the others.
      return (count) => spread(denseColumn(0), BINARY, arena.bytes(count), arena);
  }
}

function listDecoder(column: OrcColumn, decoding: Decoding): Decoder {
  const lengths = decoding.streams.integers(column, 'length', 'unsigned');
  const parts = column.children.map((child) => decoderOf(child, decoding));
  return (count) => {
    const { sizes, total } = readSizes(lengths, count);
    const items = parts.map((decode) => decode(total));
    const cells = decoding.arena.words(4 * count);
    for (let row = 0, offset = 0; row < count; offset += sizes[2 * row++]!) {
      cells[4 * row] = offset;
      cells[4 * row + 2] = sizes[2 * row]!;
    }
    if (column.kind === 'array') return denseColumn(count, cells, { children: items });
    if (items[0]!.validity.length > 0) throw new Error('a map has a NULL key, which Spark does not allow');
    return denseColumn(count, cells, { children: [denseColumn(total, undefined, { children: items })] });
  };
}

/** Gives the values to the rows that are present, in order, and NULL to the others. */
function spread(values: Column, type: DataType, present: Uint8Array, arena: Arena): Column {
  const { length } = present;
  const validity = arena.bytes(validityBytes(length));
  const given = values.validity;
  for (let row = 0, next = 0; row < length; next += present[row++]!) {
    const valid = given.length === 0 ? 1 : given[next >> 3]! >> (next & 7);
    validity[row >> 3]! |= (present[row]! & valid) << (row & 7);
  }
  if (type.kind !== 'struct') return { ...values, length, validity, cells: spreadCells(values, type, present, arena) };
  const children = childTypes(type).map((field, index) => spread(values.children[index]!, field, present, arena));
  return { ...values, length, validity, children };
}

function spreadCells({ cells }: Column, type: DataType, present: Uint8Array, arena: Arena): Uint8Array {
  const width = cellWidth(type);
  const result = arena.bytes(present.length * width);
  const inWords = ({ buffer, byteOffset, length }: Uint8Array) => new Int32Array(buffer, byteOffset, length / 4);
  const [from, to, step] = width < 4 ? [cells, result, width] : [inWords(cells), inWords(result), width / 4];
  for (let row = 0, next = 0; row < present.length; row++) {
    if (present[row]) for (let part = 0; part < step; part++) to[row * step + part] = from[next++]!;
  }
  return result;
}
