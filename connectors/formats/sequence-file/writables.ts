// Hadoop's Writables as the values of an RDD.

import { RunError, type Value } from '../../../core/kit.ts';
import type { DataInput, DataOutput } from './data.ts';
import type { WritableType } from './options.ts';

const PACKAGE = 'org.apache.hadoop.io.';
const MAX_NESTING = 100;

/** Hadoop does not store the class of an array's items. Our own files state it under this key of their metadata. */
export const ITEM_TYPE_KEY = 'tsspark.itemType';

/** Where a value lies. */
export interface Nesting {
  readonly depth: number;
  readonly itemType?: WritableType;
}

interface Writable {
  readonly name: string;
  /** Its number in a MapWritable, if Hadoop has fixed one. */
  readonly id?: number;
  /** Whether it takes the value. Only a float or a double may take the nearest. */
  holds(value: Value): boolean;
  read(input: DataInput, nesting: Nesting): Value;
  write(output: DataOutput, value: never, nesting: Nesting): void;
}

function whole(bits: number): (value: Value) => boolean {
  const limit = 2 ** (bits - 1);
  return (value) =>
    (typeof value === 'bigint' || (Number.isSafeInteger(value) && !Object.is(value, -0))) &&
    (value as number) >= -limit &&
    (value as number) < limit;
}

const isFloating = (value: Value) =>
  typeof value === 'number' || (typeof value === 'bigint' && Number.isSafeInteger(Number(value)));

const isRecord = (value: Value): value is object =>
  typeof value === 'object' && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value));

export const WRITABLES: Readonly<Record<WritableType, Writable>> = {
  text: {
    name: 'Text',
    id: -116,
    holds: (value) => typeof value === 'string' && !/\p{Surrogate}/u.test(value),
    read: (input) => input.text(),
    write: (output, value: string) => output.text(value),
  },
  byte: {
    name: 'ByteWritable',
    holds: whole(8),
    read: (input) => input.byte(),
    write: (output, value) => output.byte(Number(value)),
  },
  short: {
    name: 'ShortWritable',
    holds: whole(16),
    read: (input) => input.short(),
    write: (output, value) => output.short(Number(value)),
  },
  int: {
    name: 'IntWritable',
    id: -123,
    holds: whole(32),
    read: (input) => input.int(),
    write: (output, value) => output.int(Number(value)),
  },
  long: {
    name: 'LongWritable',
    id: -122,
    holds: whole(64),
    read: (input) => input.long(),
    write: (output, value) => output.long(value),
  },
  vint: {
    name: 'VIntWritable',
    id: -114,
    holds: whole(32),
    read: (input) => input.vint(),
    write: (output, value) => output.vlong(value),
  },
  vlong: {
    name: 'VLongWritable',
    id: -113,
    holds: whole(64),
    read: (input) => input.vlong(),
    write: (output, value) => output.vlong(value),
  },
  float: {
    name: 'FloatWritable',
    id: -124,
    holds: (value) =>
      isFloating(value) && Number.isFinite(Math.fround(Number(value))) === Number.isFinite(Number(value)),
    read: (input) => input.bytes.readFloatBE(input.advance(4)),
    write: (output, value) => output.float(Number(value)),
  },
  double: {
    name: 'DoubleWritable',
    holds: isFloating,
    read: (input) => input.bytes.readDoubleBE(input.advance(8)),
    write: (output, value) => output.double(Number(value)),
  },
  boolean: {
    name: 'BooleanWritable',
    id: -126,
    holds: (value) => typeof value === 'boolean',
    read: (input) => input.byte() !== 0,
    write: (output, value) => output.byte(value ? 1 : 0),
  },
  bytes: {
    name: 'BytesWritable',
    id: -125,
    holds: (value) => value instanceof Uint8Array,
    read: (input) => new Uint8Array(input.take(input.int())),
    write(output, value: Uint8Array) {
      output.int(value.length);
      output.raw(value);
    },
  },
  null: {
    name: 'NullWritable',
    id: -119,
    holds: (value) => value === null || value === undefined,
    read: () => null,
    write: () => {},
  },
  map: {
    name: 'MapWritable',
    id: -121,
    holds: (value) => value instanceof Map || isRecord(value),
    read: readMap,
    write: writeMap,
  },
  array: { name: 'ArrayWritable', id: -127, holds: Array.isArray, read: readArray, write: writeArray },
};

/** The Writables that are chosen for values, the narrowest first. */
export const INFERRED: readonly WritableType[] = [
  'text',
  'int',
  'long',
  'double',
  'boolean',
  'bytes',
  'null',
  'map',
  'array',
];

export const classOf = (type: WritableType): string => PACKAGE + WRITABLES[type].name;

export const entriesOf = (map: object): [Value, Value][] => (map instanceof Map ? [...map] : Object.entries(map));

const BY_CLASS = new Map(Object.values(WRITABLES).map((writable) => [PACKAGE + writable.name, writable]));
// HBase's own class has the same bytes.
BY_CLASS.set('org.apache.hadoop.hbase.io.ImmutableBytesWritable', WRITABLES.bytes);

/** The classes that a MapWritable need not list. */
const CLASS_BY_ID = new Map<number | undefined, string>([
  ...Object.values(WRITABLES).map(({ id, name }) => [id, PACKAGE + name] as const),
  [-120, `${PACKAGE}MD5Hash`],
  [-118, `${PACKAGE}ObjectWritable`],
  [-117, `${PACKAGE}SortedMapWritable`],
  [-115, `${PACKAGE}TwoDArrayWritable`],
]);

export function writableOf(className: string): Writable {
  const writable = BY_CLASS.get(className);
  if (writable) return writable;
  const known = Object.values(WRITABLES).map(({ name }) => name.replace('Writable', ''));
  throw new RunError(`it holds the class ${className}, which is not supported.`, {
    hint: `Only Java can read it. The Writables that are read are ${known.join(', ')}.`,
  });
}

function deeper({ depth, itemType }: Nesting): Nesting {
  if (depth >= MAX_NESTING) throw new RunError(`Writables are nested deeper than the limit of ${MAX_NESTING}.`);
  return { depth: depth + 1, itemType };
}

function readCount(input: DataInput): number {
  const count = input.int();
  // A NullWritable takes no bytes.
  if (count < 0 || count > input.end - input.position + 2 ** 16) throw new Error('a count is damaged');
  return count;
}

function readMap(input: DataInput, nesting: Nesting): Value {
  const listed = new Map<number, string>();
  for (let left = input.byte(); left > 0; left--) listed.set(input.byte(), input.text(input.short()));
  const inner = deeper(nesting);
  function readTagged(): Value {
    const id = input.byte();
    const className = listed.get(id) ?? CLASS_BY_ID.get(id);
    if (className === undefined) throw new Error('a MapWritable is damaged');
    return writableOf(className).read(input, inner);
  }
  const count = readCount(input);
  const map = new Map<Value, Value>();
  for (let left = count; left > 0; left--) map.set(readTagged(), readTagged());
  if (map.size < count) throw new Error('two keys of a MapWritable are the same value');
  return map;
}

/** Of the Writables that are inferred, only the double has no fixed number. */
const DOUBLE_ID = 1;

function writeMap(output: DataOutput, map: object, nesting: Nesting): void {
  const parts = entriesOf(map).flat();
  const types = parts.map((part) => INFERRED.find((type) => WRITABLES[type].holds(part)) ?? refuse(part));
  const hasDoubles = types.includes('double');
  output.byte(hasDoubles ? 1 : 0);
  if (hasDoubles) {
    output.byte(DOUBLE_ID);
    output.short(classOf('double').length);
    output.raw(Buffer.from(classOf('double')));
  }
  output.int(parts.length / 2);
  const inner = deeper(nesting);
  for (const [index, type] of types.entries()) {
    output.byte(WRITABLES[type].id ?? DOUBLE_ID);
    WRITABLES[type].write(output, parts[index] as never, inner);
  }
}

function readArray(input: DataInput, nesting: Nesting): Value {
  if (!nesting.itemType) {
    throw new RunError('it holds an ArrayWritable, and Hadoop does not store what the items are.', {
      hint: 'Set `itemType` to their Writable, such as text, int or double.',
    });
  }
  const [{ read }, inner] = [WRITABLES[nesting.itemType], deeper(nesting)];
  return Array.from({ length: readCount(input) }, () => read(input, inner));
}

function writeArray(output: DataOutput, items: readonly Value[], nesting: Nesting): void {
  const inner = deeper(nesting);
  output.int(items.length);
  for (const item of items) writeAs(nesting.itemType ?? missingItemType(), output, item, inner);
}

function missingItemType(): never {
  throw new RunError('An array needs "itemType", since "keyType" and "valueType" are given.');
}

export function writeAs(type: WritableType, output: DataOutput, value: Value, nesting: Nesting): void {
  const { name, holds, write } = WRITABLES[type];
  if (!holds(value)) throw new RunError(`A ${name} cannot hold ${describe(value)}.`);
  write(output, value as never, nesting);
}

export function refuse(value: Value): never {
  throw new RunError(`No Writable holds ${describe(value)}.`, {
    hint: 'Turn it into a string, or write `format: object`, which takes any element.',
  });
}

export function describe(value: Value): string {
  if (typeof value === 'string') return JSON.stringify(value.slice(0, 100));
  if (typeof value !== 'object' || value === null) return String(value);
  return Array.isArray(value)
    ? `an array of ${value.length}`
    : `a value of type ${value.constructor?.name ?? 'Object'}`;
}
