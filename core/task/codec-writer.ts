import { BINARY_TYPES, Limit, Tag } from './codec-format.ts';
import { MOST_NAMES, rootShape, type Shape } from './codec-shapes.ts';
import { Decimal } from './decimal.ts';
import type { Value } from './operation.ts';

/** Below this many bytes, a loop is faster than a call into Node. */
const SHORT_COPY = 48;
const SHORT_WORD_COPY = 128;
/** Values are seldom this deep, so only deeper ones are searched for a cycle. */
const CYCLE_DEPTH = 16;
const MOST_BYTES = 2 ** 31 - 1;
const WIDE_CHARACTER = /[\u0100-\uffff]/;

/** A reader or a writer, as that from which bytes are copied. */
interface Encoded {
  readonly bytes: Uint8Array;
  readonly view: DataView;
}

/** Encodes values into a buffer that grows as needed and can be used again. */
export class BlockWriter {
  bytes: Buffer;
  view: DataView;
  /** How many bytes are written. */
  length = 0;
  /** How many values are written. */
  count = 0;
  /** Set when it writes a value that is equal, as a key, to one with other bytes. */
  ambiguous = false;
  private readonly ancestors: object[] = [];

  constructor(capacity = 256) {
    this.bytes = Buffer.allocUnsafeSlow(capacity);
    this.view = new DataView(this.bytes.buffer);
  }

  /** If the value cannot be encoded, the block stays as it was. */
  write(value: Value): void {
    const start = this.length;
    try {
      this.value(value, 0);
    } catch (error) {
      this.length = start;
      throw error;
    }
    this.count++;
  }

  /** Appends one value that is encoded already. */
  copy(source: Encoded, start: number, end: number): void {
    this.append(source, start, end);
    this.count++;
  }

  /** What is written, valid until the next change. */
  block(): Uint8Array {
    return new Uint8Array(this.bytes.buffer, 0, this.length);
  }

  clear(): void {
    this.length = 0;
    this.count = 0;
  }

  /** Makes room for `size` more bytes. */
  reserve(size: number): void {
    if (this.length + size > this.bytes.length) this.grow(this.length + size);
  }

  private grow(needed: number): void {
    if (needed > MOST_BYTES) throw new Error('A value of more than 2 GB cannot be stored. Split it into smaller ones.');
    const bytes = Buffer.allocUnsafeSlow(Math.min(MOST_BYTES, Math.max(needed + 16, this.bytes.length * 2)));
    this.bytes.copy(bytes, 0, 0, this.length);
    this.bytes = bytes;
    this.view = new DataView(bytes.buffer);
  }

  /** Appends a part of a value, which is not counted. */
  append(source: Encoded, start: number, end: number): void {
    const size = end - start;
    // Whole words are copied, so there must be bytes to spare at both ends.
    if (size > SHORT_WORD_COPY || end + 4 > source.bytes.length) {
      this.appendBytes(source.bytes, start, size);
      return;
    }
    this.reserve(size + 4);
    const { view, length } = this;
    for (let at = 0; at < size; at += 4) view.setInt32(length + at, source.view.getInt32(start + at, true), true);
    this.length += size;
  }

  private appendBytes({ buffer, byteOffset }: ArrayBufferView, start: number, size: number): void {
    this.reserve(size);
    this.bytes.set(new Uint8Array(buffer, byteOffset + start, size), this.length);
    this.length += size;
  }

  /** Begins a value whose parts follow. */
  tag(tag: number): void {
    this.reserve(1);
    this.bytes[this.length++] = tag;
  }

  private tagged(tag: number, integer: number): void {
    this.reserve(5);
    this.bytes[this.length] = tag;
    this.view.setInt32(this.length + 1, integer, true);
    this.length += 5;
  }

  private value(value: Value, depth: number): void {
    if (typeof value === 'string') this.string(value);
    else if (typeof value === 'number') this.number(value);
    else if (Array.isArray(value)) this.array(value, depth);
    else if (value === null) this.tag(Tag.Null);
    else if (typeof value === 'boolean') this.tag(value ? Tag.True : Tag.False);
    else this.other(value, depth);
  }

  private other(value: Value, depth: number): void {
    this.ambiguous = true;
    if (value === undefined) this.tag(Tag.Undefined);
    else if (typeof value === 'object') this.object(value as object, depth);
    else if (typeof value === 'bigint') {
      this.tag(Tag.BigInt);
      this.string(value.toString());
    } else throw refusal(`A ${typeof value}`, 'Give plain data instead.');
  }

  private number(value: number): void {
    if ((value | 0) !== value) {
      this.reserve(9);
      this.bytes[this.length] = Tag.Double;
      if (Number.isNaN(value)) this.view.setBigUint64(this.length + 1, 0x7ff8000000000000n, true);
      else this.view.setFloat64(this.length + 1, value, true);
      this.length += 9;
    } else if (value < 0 || value >= Limit.SmallInteger) this.tagged(Tag.Int32, value);
    else if (Object.is(value, -0)) {
      this.ambiguous = true;
      this.tag(Tag.NegativeZero);
    } else this.tag(Tag.SmallInteger + value);
  }

  private string(text: string): void {
    const size = text.length;
    if (size > SHORT_COPY) {
      if (WIDE_CHARACTER.test(text)) this.wideString(text);
      else this.longString(text);
      return;
    }
    this.reserve(size + 1);
    const bytes = this.bytes;
    let at = this.length;
    let bits = 0;
    bytes[at++] = Tag.ShortLatin1 + size;
    for (let index = 0; index < size; index++) {
      const unit = text.charCodeAt(index);
      bits |= unit;
      bytes[at++] = unit;
    }
    if (bits > 0xff) this.wideString(text);
    else this.length = at;
  }

  private longString(text: string): void {
    if (text.length < Limit.ShortLatin1) this.tag(Tag.ShortLatin1 + text.length);
    else this.tagged(Tag.Latin1, text.length);
    this.reserve(text.length);
    this.length += this.bytes.write(text, this.length, 'latin1');
  }

  private wideString(text: string): void {
    this.tagged(Tag.Utf16, text.length * 2);
    this.reserve(text.length * 2);
    this.length += this.bytes.write(text, this.length, 'utf16le');
  }

  private array(items: readonly Value[], depth: number): void {
    if (depth >= CYCLE_DEPTH) this.checkNesting(items, depth);
    const size = items.length;
    if (size < Limit.ShortArray) this.tag(Tag.ShortArray + size);
    else this.tagged(Tag.Array, size);
    for (let index = 0; index < size; index++) this.value(items[index], depth + 1);
  }

  private object(value: object, depth: number): void {
    if (depth >= CYCLE_DEPTH) this.checkNesting(value, depth);
    const prototype: unknown = Object.getPrototypeOf(value);
    if (prototype === Object.prototype || prototype === null) {
      this.record(prototype ? Tag.Object : Tag.ObjectWithoutPrototype, value as Record<string, Value>, depth);
    } else if (value instanceof Decimal) {
      this.tag(Tag.Decimal);
      this.value(value.unscaled, depth);
      this.number(value.scale);
    } else if (value instanceof Date) {
      this.tag(Tag.Date);
      this.number(value.getTime());
    } else if (value instanceof Map && prototype === Map.prototype) {
      this.tagged(Tag.Map, value.size);
      for (const [key, item] of value) {
        this.value(key, depth + 1);
        this.value(item, depth + 1);
      }
    } else if (value instanceof Set && prototype === Set.prototype) {
      this.tagged(Tag.Set, value.size);
      for (const item of value) this.value(item, depth + 1);
    } else this.binary(value);
  }

  private record(tag: Tag, record: Record<string, Value>, depth: number): void {
    const names = Object.keys(record);
    this.tagged(tag, names.length);
    let shape = names.length <= MOST_NAMES ? rootShape(names.length) : undefined;
    for (let index = 0; index < names.length; index++) {
      const name = names[index]!;
      shape = shape?.branch(name);
      if (shape) this.name(shape);
      else this.string(name);
      this.value(record[name], depth + 1);
    }
  }

  private name({ name, words }: Shape): void {
    this.reserve(4 * words.length);
    const { view, length } = this;
    for (let index = 0; index < words.length; index++) view.setInt32(length + 4 * index, words[index]!, true);
    this.length += 1 + name.length;
  }

  private binary(value: object): void {
    const type = BINARY_TYPES.findIndex((candidate) => value instanceof candidate);
    if (type < 0 || !ArrayBuffer.isView(value)) throw refuseInstance(value);
    this.tag(Tag.Binary);
    this.tagged(type, value.byteLength);
    this.appendBytes(value, 0, value.byteLength);
  }

  private checkNesting(value: object, depth: number): void {
    this.ancestors.length = depth - CYCLE_DEPTH;
    if (this.ancestors.includes(value)) throw refusal('A value that contains itself', 'Remove the cycle.');
    if (depth >= Limit.Nesting) throw refusal(`A value nested more than ${Limit.Nesting} deep`, 'Flatten it.');
    this.ancestors.push(value);
  }
}

function refuseInstance(value: object): Error {
  if (value instanceof Promise) return refusal('A promise', 'Await it in an async function.');
  if (Symbol.asyncIterator in value) return refusal('An async iterator', 'Collect it into an array with for await.');
  if (Symbol.iterator in value && 'next' in value) return refusal('An iterator', 'Make it an array: [...items].');
  return refusal(
    `An instance of ${value.constructor?.name || 'a class'}`,
    'Give a plain object, an array, a Map, a Set, a Date or a typed array instead.',
  );
}

function refusal(what: string, advice: string): Error {
  return new Error(`${what} cannot be stored or sent between tasks. ${advice}`);
}
