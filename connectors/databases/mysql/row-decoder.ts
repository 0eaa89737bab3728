import { isUtf8 } from 'node:buffer';
import {
  ColumnBuilder,
  type DataType,
  daysFromCivil,
  formatFloating,
  formatFraction,
  formatTimestamp,
  isCivilDate,
  isFloating,
  isIntegral,
  isNumeric,
  isTimestamp,
  sameType,
  twoDigits,
} from '../../../core/kit.ts';
import { Clock } from '../../clock.ts';
import { type Cells, cellsOf, type RowCollector, rowCollector } from '../base/row-collector.ts';
import type { Endpoint } from './endpoint.ts';
import type { ResultColumn } from './result-columns.ts';

/** Adds the value at an offset to its column, and gives the offset of the next. */
type CellDecoder = (packet: Buffer, at: number) => number;

const SAFE_DIGITS = 15;
/** Within this many days of 1970, a count of microseconds is a safe integer. */
const SAFE_DAYS = 100_000;
const [MINUS, POINT, ZERO] = Buffer.from('-.0') as unknown as [number, number, number];

/** Decodes rows of the binary protocol straight into column blocks. The same rows always give the same blocks. */
export function rowDecoder(
  columns: readonly ResultColumn[],
  types: readonly DataType[],
  endpoint: Endpoint,
): RowCollector {
  const builders = types.map((type) => new ColumnBuilder(type));
  const decoders = builders.map((builder, index) => cellDecoder(columns[index]!, builder, endpoint));
  // A row starts with a zero byte and a bitmap of its NULLs, whose first two bits are unused.
  const header = 1 + ((columns.length + 9) >> 3);
  return rowCollector(builders, (packet, offset) => {
    let at = offset + header;
    for (let index = 0; index < decoders.length; index++) {
      if (packet[offset + 1 + ((index + 2) >> 3)]! & (1 << ((index + 2) & 7))) builders[index]!.addNull();
      else at = decoders[index]!(packet, at);
    }
    return at;
  });
}

function cellDecoder(column: ResultColumn, builder: ColumnBuilder, endpoint: Endpoint): CellDecoder {
  const cells = cellsOf(column.name, builder, endpoint);
  switch (column.wire) {
    case 'integer':
      return integerDecoder(column, cells);
    case 'float':
    case 'double':
      return floatingDecoder(column.wire, cells);
    case 'date':
    case 'datetime':
    case 'timestamp':
    case 'year':
      return dateDecoder(column, cells, endpoint);
    case 'time':
      return timeDecoder(cells);
    case 'decimal':
      return sized(decimalDecoder(column, cells));
    default:
      return sized(bytesDecoder(column, cells));
  }
}

function integerDecoder({ width, unsigned, type: own }: ResultColumn, { builder, convert }: Cells): CellDecoder {
  const { type } = builder;
  const direct = sameType(own, type) || (type.kind === 'bigint' && isIntegral(own));
  if (width === 8) {
    return (packet, at) => {
      const high = packet.readInt32LE(at + 4);
      if (direct && high < 2 ** 20 && high >= (unsigned ? 0 : -(2 ** 20))) {
        builder.addInteger(high * 2 ** 32 + packet.readUInt32LE(at));
      } else {
        const value = unsigned ? packet.readBigUInt64LE(at) : packet.readBigInt64LE(at);
        if (direct) builder.addDatum(value);
        else convert(String(value));
      }
      return at + 8;
    };
  }
  return (packet, at) => {
    const value = unsigned ? packet.readUIntLE(at, width) : packet.readIntLE(at, width);
    if (direct) builder.addInteger(value);
    else convert(String(value));
    return at + width;
  };
}

function floatingDecoder(kind: 'float' | 'double', { builder, convert }: Cells): CellDecoder {
  const direct = builder.type.kind === kind || builder.type.kind === 'double';
  return (packet, at) => {
    const value = kind === 'float' ? packet.readFloatLE(at) : packet.readDoubleLE(at);
    if (direct) builder.addFloating(value);
    else convert(formatFloating(value, kind));
    return at + (kind === 'float' ? 4 : 8);
  };
}

type RangeDecoder = (packet: Buffer, start: number, end: number) => void;

/** For a value that follows its length. */
function sized(decode: RangeDecoder): CellDecoder {
  return (packet, at) => {
    const first = packet[at]!;
    const extra = first < 0xfb ? 0 : first === 0xfc ? 2 : first === 0xfd ? 3 : 8;
    const start = at + 1 + extra;
    const end = start + (extra === 0 ? first : packet.readUIntLE(at + 1, Math.min(extra, 6)));
    decode(packet, start, end);
    return end;
  };
}

function decimalDecoder(column: ResultColumn, { builder, convert }: Cells): RangeDecoder {
  const { type } = builder;
  // Whoever declares a floating type for a decimal asks for the nearest value.
  if (isFloating(type))
    return (packet, start, end) => builder.addFloating(Number(packet.toString('latin1', start, end)));
  const direct = type.kind === 'decimal' && type.scale === column.scale;
  const limit = direct ? 10 ** Math.min(type.precision, SAFE_DIGITS) : 0;
  return (packet, start, end) => {
    const negative = packet[start] === MINUS;
    let unscaled = 0;
    let scale = 0;
    for (let at = negative ? start + 1 : start; at < end; at++) {
      if (packet[at] === POINT) scale = end - at - 1;
      else unscaled = unscaled * 10 + packet[at]! - ZERO;
    }
    if (unscaled < limit && scale === column.scale) builder.addInteger(negative ? -unscaled : unscaled);
    else convert(packet.toString('latin1', start, end));
  };
}

function bytesDecoder({ wire }: ResultColumn, { builder, convert, misfit }: Cells): RangeDecoder {
  const { type } = builder;
  if (type.kind === 'binary' || (type.kind === 'string' && (wire === 'text' || wire === 'json')))
    return (packet, start, end) => builder.addByteRange(packet, start, end);
  return (packet, start, end) => {
    const bytes = packet.subarray(start, end);
    if (wire === 'bit' && (isNumeric(type) || type.kind === 'boolean' || type.kind === 'string'))
      convert(String(BigInt(`0x0${bytes.toString('hex')}`)));
    else if (isUtf8(bytes)) convert(bytes.toString());
    else throw misfit(`0x${bytes.toString('hex')}`, 'It is not UTF-8. Read the column as binary.');
  };
}

function dateDecoder({ wire }: ResultColumn, { builder, convert, misfit }: Cells, endpoint: Endpoint): CellDecoder {
  const { type } = builder;
  const clock = new Clock(endpoint.timeZone);
  const isInstant = wire === 'timestamp';
  const sameClock = clock.isUtc || isInstant === (type.kind === 'timestamp');
  const hasTime = isInstant || wire === 'datetime';
  return (packet, at) => {
    // Trailing parts that are zero are left out.
    const size = wire === 'year' ? 1 : packet[at]!;
    const year = wire === 'year' ? packet.readUInt16LE(at) : size && packet.readUInt16LE(at + 1);
    const month = wire === 'year' ? Math.sign(year) : size && packet[at + 3]!;
    const day = wire === 'year' ? month : size && packet[at + 4]!;
    const seconds = size > 4 ? packet[at + 5]! * 3600 + packet[at + 6]! * 60 + packet[at + 7]! : 0;
    const time = seconds * 1e6 + (size > 7 ? packet.readUInt32LE(at + 8) : 0);
    const date = { year, month, day };
    const days = daysFromCivil(date);

    if (wire === 'year' && type.kind !== 'date') convert(String(year));
    else if (!isCivilDate(date)) {
      const text = `${String(year).padStart(4, '0')}-${twoDigits(month)}-${twoDigits(day)}`;
      if (endpoint.zeroDatesAreNull) builder.addNull();
      else if (type.kind === 'string') convert(hasTime ? `${text} ${clockText(time)}` : text);
      else throw misfit(text, 'To read such dates as NULL, set zeroDates: null.');
    } else if (type.kind === 'date' && !hasTime) builder.addInteger(days);
    else if (isTimestamp(type) && sameClock && Math.abs(days) < SAFE_DAYS) builder.addInteger(days * 864e8 + time);
    else {
      const micros = BigInt(days) * 86_400_000_000n + BigInt(time);
      const local = isInstant ? clock.local(micros) : micros;
      if (type.kind === 'timestamp') builder.addDatum(isInstant ? micros : clock.instant(micros));
      else convert(formatTimestamp(local).slice(0, hasTime ? undefined : 10));
    }
    return at + 1 + size;
  };
}

function timeDecoder({ builder, convert }: Cells): CellDecoder {
  const prefix = isTimestamp(builder.type) ? '1970-01-01 ' : '';
  return (packet, at) => {
    const size = packet[at]!;
    const hours = size && packet.readUInt32LE(at + 2) * 24 + packet[at + 6]!;
    const seconds = size && hours * 3600 + packet[at + 7]! * 60 + packet[at + 8]!;
    const sign = size && packet[at + 1] ? '-' : '';
    convert(prefix + sign + clockText(seconds * 1e6 + (size > 8 ? packet.readUInt32LE(at + 9) : 0)));
    return at + 1 + size;
  };
}

function clockText(micros: number): string {
  const parts = [micros / 3.6e9, (micros / 6e7) % 60, (micros / 1e6) % 60];
  return parts.map((part) => twoDigits(Math.floor(part))).join(':') + formatFraction(micros % 1e6);
}
