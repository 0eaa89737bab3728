import { Decimal } from './decimal.ts';
import type { Value } from './operation.ts';

const DEEPEST = 500;
/** Past this many characters, a native call copies a string faster than a loop. */
const LONGEST_LOOP = 48;

enum Byte {
  Space = 0x20,
  Quote = 0x22,
  Comma = 0x2c,
  Minus = 0x2d,
  Zero = 0x30,
  Colon = 0x3a,
  OpenArray = 0x5b,
  Backslash = 0x5c,
  CloseArray = 0x5d,
  OpenObject = 0x7b,
  CloseObject = 0x7d,
  LastAscii = 0x7f,
}

/** Writes text and JSON as UTF-8, with no strings in between, into a buffer that grows as needed. */
export class JsonWriter {
  bytes = Buffer.allocUnsafeSlow(1024);
  /** How many bytes are written. */
  length = 0;

  byte(byte: number): void {
    this.reserve(1);
    this.bytes[this.length++] = byte;
  }

  text(text: string): void {
    const size = text.length;
    this.reserve(size < 1 << 16 ? 3 * size : Buffer.byteLength(text));
    const { bytes, length } = this;
    if (size <= LONGEST_LOOP) {
      let bits = 0;
      for (let index = 0; index < size; index++) {
        const unit = text.charCodeAt(index);
        bits |= unit;
        bytes[length + index] = unit;
      }
      if (bits <= Byte.LastAscii) {
        this.length += size;
        return;
      }
    }
    this.length += bytes.write(text, length);
  }

  /** Unlike `JSON.stringify`, it keeps every digit, and refuses what it cannot write rather than leaving it out. */
  value(value: Value, depth = 0): void {
    if (typeof value === 'string') this.string(value);
    else if (typeof value === 'number') this.number(value);
    else if (value === null || value === undefined) this.text('null');
    else if (typeof value === 'object') {
      if (depth > DEEPEST) throw new TypeError(`the element holds itself, or is nested more than ${DEEPEST} deep.`);
      if (Array.isArray(value)) this.array(value, depth + 1);
      else this.object(value, depth + 1);
    } else if (typeof value === 'bigint' || typeof value === 'boolean') this.text(String(value));
    else throw unwritable(typeof value);
  }

  private reserve(size: number): void {
    if (this.length + size <= this.bytes.length) return;
    const bytes = Buffer.allocUnsafeSlow(Math.max(this.length + size, 2 * this.bytes.length));
    this.bytes.copy(bytes, 0, 0, this.length);
    this.bytes = bytes;
  }

  private string(text: string): void {
    if (text.length > LONGEST_LOOP || !this.plainString(text)) this.text(JSON.stringify(text));
  }

  /** False, with nothing written, unless the text is ASCII that needs no escape. */
  private plainString(text: string): boolean {
    this.reserve(text.length + 2);
    const { bytes } = this;
    let at = this.length;
    bytes[at++] = Byte.Quote;
    for (let index = 0; index < text.length; index++) {
      const unit = text.charCodeAt(index);
      if (unit < Byte.Space || unit > Byte.LastAscii || unit === Byte.Quote || unit === Byte.Backslash) return false;
      bytes[at++] = unit;
    }
    bytes[at++] = Byte.Quote;
    this.length = at;
    return true;
  }

  private number(value: number): void {
    let rest = Math.abs(value) | 0;
    if (rest !== Math.abs(value)) {
      this.text(Number.isFinite(value) ? String(value) : `"${value}"`);
      return;
    }
    if (value < 0) this.byte(Byte.Minus);
    let digits = 1;
    for (let power = 10; power <= rest; power *= 10) digits++;
    this.reserve(digits);
    const { bytes, length } = this;
    for (let at = length + digits - 1; at >= length; at--) {
      const tens = (rest / 10) | 0;
      bytes[at] = Byte.Zero + rest - 10 * tens;
      rest = tens;
    }
    this.length += digits;
  }

  private array(items: readonly Value[], depth: number): void {
    this.byte(Byte.OpenArray);
    for (let index = 0; index < items.length; index++) {
      if (index > 0) this.byte(Byte.Comma);
      this.value(items[index], depth);
    }
    this.byte(Byte.CloseArray);
  }

  private object(value: object, depth: number): void {
    if (value instanceof Decimal) this.text(value.toString());
    else if (value instanceof Uint8Array) this.text(`"${Buffer.from(value).toString('base64')}"`);
    else if (value instanceof Map) this.map(value, depth);
    else if (value instanceof Date && Number.isNaN(value.getTime())) throw unwritable('Date that is invalid');
    else if ('toJSON' in value && typeof value.toJSON === 'function') this.value(value.toJSON(), depth);
    else if (Symbol.iterator in value) this.array([...(value as Iterable<Value>)], depth);
    else this.record(value as Record<string, Value>, depth);
  }

  private record(record: Record<string, Value>, depth: number): void {
    const names = Object.keys(record);
    if (record.constructor !== Object) {
      // These keep what they hold out of sight: a promise, an error, a class with only private fields.
      const tag = Object.prototype.toString.call(record).slice(8, -1);
      if (tag !== 'Object') throw unwritable(tag);
      if (names.length === 0 && record.constructor) throw unwritable(record.constructor.name);
    }
    this.byte(Byte.OpenObject);
    for (let index = 0; index < names.length; index++) this.member(index, names[index]!, record[names[index]!], depth);
    this.byte(Byte.CloseObject);
  }

  /** An object, as Spark prints a map, if its keys stay distinct as text. Otherwise a list of pairs. */
  private map(map: Map<Value, Value>, depth: number): void {
    const keys = [...map.keys()];
    const plain = keys.every((key) => (typeof key !== 'object' && key !== undefined) || key instanceof Decimal);
    if (!plain || new Set(keys.map(String)).size < map.size) {
      this.array([...map], depth);
      return;
    }
    this.byte(Byte.OpenObject);
    for (const [index, key] of keys.entries()) this.member(index, String(key), map.get(key), depth);
    this.byte(Byte.CloseObject);
  }

  private member(index: number, name: string, value: Value, depth: number): void {
    if (index > 0) this.byte(Byte.Comma);
    this.string(name);
    this.byte(Byte.Colon);
    this.value(value, depth);
  }
}

const unwritable = (what: string): Error =>
  new TypeError(`a value of type ${what} cannot be written as JSON. Turn it into plain data first.`);
