// ORC describes itself in Protocol Buffers. A few dozen fields need no compiler, so they are found by their numbers.

import { ByteWriter } from '../../../core/kit.ts';
import { Damage } from './faults.ts';

const WIRE = { varint: 0, fixed64: 1, bytes: 2, fixed32: 5 };
const LONGEST_VARINT = 10;

type FieldValue = bigint | Buffer;

/** A message whose fields have been found but not yet interpreted. An absent field is undefined. */
export class Message {
  readonly #fields = new Map<number, FieldValue[]>();

  constructor(bytes: Buffer) {
    const cursor = new Cursor(bytes);
    while (!cursor.done) {
      const tag = Number(cursor.varint());
      const [field, value] = [Math.floor(tag / 8), cursor.value(tag % 8)];
      if (!this.#fields.get(field)?.push(value)) this.#fields.set(field, [value]);
    }
  }

  number(field: number): number | undefined {
    return this.numbers(field).at(-1);
  }

  /** They may be packed or not. */
  numbers(field: number): number[] {
    const values = this.#fields.get(field) ?? [];
    return values.flatMap((value) => (typeof value === 'bigint' ? value : new Cursor(value).varints())).map(Number);
  }

  signed(field: number): bigint | undefined {
    const zigzag = this.#fields.get(field)?.at(-1);
    return typeof zigzag === 'bigint' ? (zigzag >> 1n) ^ -(zigzag & 1n) : undefined;
  }

  double(field: number): number | undefined {
    const bytes = this.bytes(field);
    return bytes?.length === 8 ? bytes.readDoubleLE() : undefined;
  }

  bytes(field: number): Buffer | undefined {
    return this.#buffers(field).at(-1);
  }

  text(field: number): string | undefined {
    return this.bytes(field)?.toString();
  }

  texts(field: number): string[] {
    return this.#buffers(field).map(String);
  }

  message(field: number): Message | undefined {
    const bytes = this.bytes(field);
    return bytes && new Message(bytes);
  }

  messages(field: number): Message[] {
    return this.#buffers(field).map((bytes) => new Message(bytes));
  }

  #buffers(field: number): Buffer[] {
    return (this.#fields.get(field) ?? []).filter((value) => typeof value !== 'bigint');
  }
}

class Cursor {
  #position = 0;

  constructor(private readonly bytes: Buffer) {}

  get done(): boolean {
    return this.#position === this.bytes.length;
  }

  varint(): bigint {
    let value = 0n;
    for (let index = 0; index < LONGEST_VARINT && !this.done; index++) {
      const byte = this.bytes[this.#position++]!;
      value |= BigInt(byte & 0x7f) << BigInt(7 * index);
      if (byte < 0x80) return value;
    }
    throw new Damage('a number in its metadata has no end');
  }

  varints(): bigint[] {
    const values: bigint[] = [];
    while (!this.done) values.push(this.varint());
    return values;
  }

  value(wireType: number): FieldValue {
    if (wireType === WIRE.varint) return this.varint();
    if (wireType === WIRE.bytes) return this.#take(Number(this.varint()));
    if (wireType === WIRE.fixed64) return this.#take(8);
    if (wireType === WIRE.fixed32) return this.#take(4);
    throw new Damage('a field of its metadata has no known form');
  }

  #take(length: number): Buffer {
    const start = this.#position;
    this.#position += length;
    if (this.#position > this.bytes.length) throw new Damage('a field of its metadata is cut short');
    return this.bytes.subarray(start, this.#position);
  }
}

/** A number is unsigned, and a bigint is signed. A list repeats its field. */
type Written = number | bigint | string | Uint8Array | { readonly double: number } | Written[] | undefined;

/** Takes the values of the fields by their numbers. */
export function encodeMessage(fields: Readonly<Record<number, Written>>): Buffer {
  const writer = new ByteWriter();
  const write = (field: number, value: Written): void => {
    const tag = (wireType: number) => writeUnsigned(writer, 8 * field + wireType);
    if (value === undefined) return;
    if (Array.isArray(value)) for (const item of value) write(field, item);
    else if (typeof value === 'string') write(field, Buffer.from(value));
    else if (typeof value !== 'object') {
      tag(WIRE.varint);
      if (typeof value === 'bigint') writer.long(value);
      else writeUnsigned(writer, value);
    } else if (value instanceof Uint8Array) {
      tag(WIRE.bytes);
      writeUnsigned(writer, value.length);
      writer.fixed(value);
    } else {
      tag(WIRE.fixed64);
      writer.double(value.double);
    }
  };
  for (const [field, value] of Object.entries(fields)) write(Number(field), value);
  return writer.take();
}

export function writeUnsigned(writer: ByteWriter, value: number): void {
  let rest = value;
  for (; rest >= 0x80; rest = Math.floor(rest / 0x80)) writer.byte((rest & 0x7f) | 0x80);
  writer.byte(rest);
}
