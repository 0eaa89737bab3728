import type { FieldPacket } from 'mysql2';
import {
  BIGINT,
  BINARY,
  BOOLEAN,
  DATE,
  type DataType,
  DOUBLE,
  decimal,
  FLOAT,
  INT,
  MAX_PRECISION,
  SMALLINT,
  STRING,
  TIMESTAMP,
  TINYINT,
} from '../../../core/kit.ts';
import type { QueryColumn } from '../base/dialect.ts';
import { DAYS, NUMBERS, type Scale, SECONDS } from '../base/ranges.ts';
import { quoted } from './sql-text.ts';

/** How a value travels in the binary protocol, and what it stands for. */
export type Wire =
  | 'integer'
  | 'decimal'
  | 'float'
  | 'double'
  | 'date'
  | 'datetime'
  | 'timestamp'
  | 'time'
  | 'year'
  | 'bit'
  | 'text'
  | 'json'
  | 'bytes'
  | 'geometry';

export interface ResultColumn extends QueryColumn {
  readonly wire: Wire;
  /** The bytes of an integer or a BIT. */
  readonly width: number;
  readonly unsigned: boolean;
  /** The digits after the point. */
  readonly scale: number;
}

const UNSIGNED_FLAG = 32;
const BINARY_CHARSET = 63;

/** By the protocol's type number: the width, the signed type and the unsigned type. */
const INTEGERS: Readonly<Record<number, readonly [number, DataType, DataType]>> = {
  1: [1, TINYINT, SMALLINT],
  2: [2, SMALLINT, INT],
  9: [4, INT, INT],
  3: [4, INT, BIGINT],
  8: [8, BIGINT, decimal(20, 0)],
};

const OTHERS: Readonly<Record<number, readonly [Wire, DataType]>> = {
  4: ['float', FLOAT],
  5: ['double', DOUBLE],
  6: ['json', STRING],
  7: ['timestamp', TIMESTAMP],
  10: ['date', DATE],
  11: ['time', STRING],
  12: ['datetime', TIMESTAMP],
  13: ['year', DATE],
  245: ['json', STRING],
  255: ['geometry', BINARY],
};

const RANGE_SCALES: Readonly<Partial<Record<Wire, Scale>>> = {
  integer: NUMBERS,
  decimal: NUMBERS,
  float: NUMBERS,
  double: NUMBERS,
  date: DAYS,
  datetime: SECONDS,
  timestamp: SECONDS,
};

const BIT = 16;
const DECIMALS = [0, 246];

export function resultColumn(field: FieldPacket): ResultColumn {
  const { name, columnType = 0, columnLength = 0, decimals: scale, characterSet } = field;
  const unsigned = ((field.flags as number) & UNSIGNED_FLAG) !== 0;
  const column = (wire: Wire, type: DataType, width = 0) => ({
    name,
    type,
    wire,
    width,
    unsigned,
    scale,
    rangeScale: RANGE_SCALES[wire],
  });
  const integer = INTEGERS[columnType];
  if (integer) return column('integer', integer[unsigned ? 2 : 1], integer[0]);
  if (OTHERS[columnType]) return column(...OTHERS[columnType]);
  if (columnType === BIT) return column('bit', columnLength === 1 ? BOOLEAN : BINARY, Math.ceil(columnLength / 8));
  if (DECIMALS.includes(columnType)) {
    // The length counts the point and the sign.
    const precision = Math.max(columnLength - Number(scale > 0) - Number(!unsigned), scale, 1);
    return column('decimal', decimal(Math.min(precision, MAX_PRECISION), Math.min(scale, MAX_PRECISION)));
  }
  return characterSet === BINARY_CHARSET ? column('bytes', BINARY) : column('text', STRING);
}

/** The server sends a BIT that a query has computed as decimal digits, under the type of one that is bytes. */
export function selected({ name, wire, width }: ResultColumn, type: DataType): string {
  if (wire !== 'bit') return quoted(name);
  const number = `CAST(${quoted(name)} AS UNSIGNED)`;
  return type.kind === 'binary' ? `UNHEX(LPAD(HEX(${number}), ${2 * width}, '0'))` : number;
}
