import { type DataType, isNested, typeName } from '../../../core/kit.ts';

/** What a column holds, with every domain taken down to its base. Plain JSON. */
export interface StoredType {
  /** The server's standard name without its numbers: `character varying`, `interval day to second`. */
  readonly name: string;
  /** The numbers in its brackets. */
  readonly size?: number;
  readonly scale?: number;
  /** The column holds arrays of that type, with any number of dimensions. */
  readonly isArray: boolean;
}

/** The server counts from 2000-01-01. */
export const EPOCH_DAYS = 10_957;
export const EPOCH_MICROS = EPOCH_DAYS * 864e8;

export const INSTANT = 'timestamp with time zone';
export const LOCAL_TIME = 'timestamp without time zone';
export const INTEGER_BYTES: Readonly<Record<string, number>> = { smallint: 2, integer: 4, bigint: 8 };

/** Spark's scale for a number whose own is unknown. */
export const OPEN_SCALE = 18;

export const isInteger = (name: string): boolean => Object.hasOwn(INTEGER_BYTES, name);
export const isInterval = (name: string): boolean => /^interval(?: |$)/.test(name);

/** Reads what the server's `format_type` gives. */
export function storedType(text: string): StoredType {
  const element = text.replace(/\[\]$/, '');
  const [numbers = '', size, scale] = /\((\d+)(?:,(-?\d+))?\)/.exec(element) ?? [];
  return {
    name: element.replace(numbers, ''),
    size: size === undefined ? undefined : Number(size),
    scale: scale === undefined ? undefined : Number(scale),
    isArray: element !== text,
  };
}

export const leafOf = (type: DataType): DataType => (type.kind === 'array' ? leafOf(type.element) : type);

/** It holds no map and no struct. */
export const isFlat = (type: DataType): boolean => !isNested(leafOf(type));

const CREATED_TYPES: Readonly<Partial<Record<DataType['kind'], string>>> = {
  boolean: 'boolean',
  tinyint: 'smallint',
  smallint: 'smallint',
  int: 'integer',
  bigint: 'bigint',
  float: 'real',
  double: 'double precision',
  decimal: 'numeric',
  string: 'text',
  void: 'text',
  variant: 'jsonb',
  binary: 'bytea',
  date: 'date',
  timestamp: INSTANT,
  timestamp_ntz: LOCAL_TIME,
  yearMonth: 'interval',
  dayTime: 'interval',
  interval: 'interval',
};

export const canStore = (type: DataType): boolean => leafOf(type).kind in CREATED_TYPES;

/** The type of a new table's column, as `format_type` would spell it. */
export function createdType(type: DataType): string {
  const leaf = leafOf(type);
  const name = leaf.kind === 'decimal' ? typeName(leaf).replace('decimal', 'numeric') : CREATED_TYPES[leaf.kind]!;
  return leaf === type ? name : `${name}[]`;
}
