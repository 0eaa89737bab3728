import { BINARY_TYPES, Tag } from './codec-format.ts';
import { MOST_NAMES, rootShape, type Shape, setField } from './codec-shapes.ts';
import { Decimal } from './decimal.ts';
import type { Value } from './operation.ts';

/** V8 keeps a concatenation this short as one flat string, and makes it faster than Node decodes one. */
const FLAT_LENGTH = 12;
const NAME_SLOTS = 1024;
/** The property names seen lately. V8 has interned them, which is most of the cost of a fresh one. */
const recentNames: string[] = new Array(NAME_SLOTS).fill('');

/** Decodes or skips the values of a block. What it gives shares no memory with the block. */
export class BlockReader {
  readonly bytes: Buffer;
  readonly view: DataView;
  position = 0;
  /** Set when `skip` passes a value that is equal, as a key, to one with other bytes. */
  ambiguous = false;
  /** The values of the objects that are being read. */
  private readonly fields: Value[] = [];
  private fieldCount = 0;

  constructor(block: Uint8Array) {
    this.bytes = Buffer.from(block.buffer, block.byteOffset, block.byteLength);
    this.view = new DataView(block.buffer, block.byteOffset, block.byteLength);
  }

  get done(): boolean {
    return this.position >= this.bytes.length;
  }

  readAt(position: number): Value {
    this.position = position;
    return this.read();
  }

  read(): Value {
    const tag = this.bytes[this.position++]!;
    if (tag >= Tag.ShortLatin1) return this.latin1(tag - Tag.ShortLatin1);
    if (tag >= Tag.SmallInteger) return tag - Tag.SmallInteger;
    if (tag === Tag.Pair) return [this.read(), this.read()];
    if (tag >= Tag.ShortArray) return this.array(tag - Tag.ShortArray);
    if (tag === Tag.Int32) return this.integer();
    return this.readOther(tag);
  }

  skip(): void {
    for (let pending = 1; pending > 0; pending--) {
      const tag = this.bytes[this.position++]!;
      if (tag >= Tag.ShortLatin1) this.position += tag - Tag.ShortLatin1;
      else if (tag >= Tag.SmallInteger) continue;
      else if (tag >= Tag.ShortArray) pending += tag - Tag.ShortArray;
      else if (tag === Tag.Int32) this.position += 4;
      else pending += this.skipOther(tag);
    }
  }

  private readOther(tag: Tag): Value {
    switch (tag) {
      case Tag.Null:
        return null;
      case Tag.False:
        return false;
      case Tag.True:
        return true;
      case Tag.Double:
        return this.view.getFloat64(this.advance(8), true);
      case Tag.Latin1:
        return this.latin1(this.integer());
      case Tag.Utf16:
        return this.bytes.toString('utf16le', this.advance(this.integer()), this.position);
      case Tag.Array:
        return this.array(this.integer());
      case Tag.Undefined:
        return undefined;
      case Tag.NegativeZero:
        return -0;
      case Tag.BigInt:
        return BigInt(this.read() as string);
      case Tag.Decimal:
        return new Decimal(this.read() as bigint, this.read() as number);
      case Tag.Date:
        return new Date(this.read() as number);
      case Tag.Binary:
        return this.binary();
      case Tag.Set:
        return new Set(this.array(this.integer()));
      case Tag.Map:
        return new Map(Array.from({ length: this.integer() }, () => [this.read(), this.read()]));
      case Tag.Object:
        return this.object(this.integer());
      case Tag.ObjectWithoutPrototype:
        return this.fill(Object.create(null), this.integer());
      default:
        throw this.damage();
    }
  }

  /** Passes the tag's own bytes, and gives the number of values inside. */
  private skipOther(tag: Tag): number {
    if (tag >= Tag.Undefined) this.ambiguous = true;
    switch (tag) {
      case Tag.Null:
      case Tag.False:
      case Tag.True:
      case Tag.Undefined:
      case Tag.NegativeZero:
        return 0;
      case Tag.Double:
        this.advance(8);
        return 0;
      case Tag.Latin1:
      case Tag.Utf16:
        this.advance(this.integer());
        return 0;
      case Tag.Binary:
        this.position++;
        this.advance(this.integer());
        return 0;
      case Tag.BigInt:
      case Tag.Date:
        return 1;
      case Tag.Decimal:
        return 2;
      case Tag.Array:
      case Tag.Set:
        return this.integer();
      case Tag.Map:
      case Tag.Object:
      case Tag.ObjectWithoutPrototype:
        return this.integer() * 2;
      default:
        throw this.damage();
    }
  }

  /** Moves past `size` bytes, and gives their start. */
  private advance(size: number): number {
    const start = this.position;
    this.position = start + size;
    if (size < 0 || this.position > this.bytes.length) throw this.damage();
    return start;
  }

  private integer(): number {
    return this.view.getInt32(this.advance(4), true);
  }

  private latin1(size: number): string {
    const bytes = this.bytes;
    let at = this.advance(size);
    const end = at + size;
    if (size > FLAT_LENGTH) return bytes.toString('latin1', at, end);
    let text = '';
    for (; at + 4 <= end; at += 4)
      text += String.fromCharCode(bytes[at]!, bytes[at + 1]!, bytes[at + 2]!, bytes[at + 3]!);
    if (end - at === 3) return text + String.fromCharCode(bytes[at]!, bytes[at + 1]!, bytes[at + 2]!);
    if (end - at === 2) return text + String.fromCharCode(bytes[at]!, bytes[at + 1]!);
    return at < end ? text + String.fromCharCode(bytes[at]!) : text;
  }

  private array(size: number): Value[] {
    if (size > this.bytes.length) throw this.damage();
    const items = new Array<Value>(size);
    for (let index = 0; index < size; index++) items[index] = this.read();
    return items;
  }

  private object(size: number): Value {
    if (size < 0 || size > MOST_NAMES) return this.fill({}, size);
    const { fields, fieldCount: start } = this;
    let shape = rootShape(size);
    for (let index = 0; index < size; index++) {
      const branch = this.branchOf(shape);
      if (!branch) {
        this.fieldCount = start;
        return this.fill(shape.make(fields, start) as Record<string, Value>, size - index);
      }
      shape = branch;
      const value = this.read();
      fields[this.fieldCount++] = value;
    }
    this.fieldCount = start;
    return shape.make(fields, start);
  }

  /** Passes a name and gives the shape with it, unless the tree of shapes has no room for that. */
  private branchOf(shape: Shape): Shape | undefined {
    const { branches } = shape;
    const { position } = this;
    for (let index = 0; index < branches.length; index++) {
      const branch = branches[index]!;
      if (!this.isAtName(branch)) continue;
      this.position = position + 1 + branch.name.length;
      return branch;
    }
    const branch = shape.branch(this.name());
    if (!branch) this.position = position;
    return branch;
  }

  private isAtName({ words, lastMask }: Shape): boolean {
    const { view, position } = this;
    const last = words.length - 1;
    if (position + 4 * words.length > this.bytes.length) return false;
    for (let index = 0; index < last; index++)
      if (view.getInt32(position + 4 * index, true) !== words[index]) return false;
    return (view.getInt32(position + 4 * last, true) & lastMask) === words[last];
  }

  private fill(object: Record<string, Value>, size: number): Value {
    for (let left = size; left > 0; left--) setField(object, this.name(), this.read());
    return object;
  }

  private name(): string {
    const bytes = this.bytes;
    const size = bytes[this.position]! - Tag.ShortLatin1;
    if (size < 0) return this.read() as string;
    const start = this.position + 1;
    let hash = size;
    for (let index = 0; index < size; index++) hash = (Math.imul(hash, 31) + bytes[start + index]!) | 0;
    const slot = hash & (NAME_SLOTS - 1);
    const recent = recentNames[slot]!;
    let same = recent.length === size;
    for (let index = 0; same && index < size; index++) same = recent.charCodeAt(index) === bytes[start + index];
    if (same) this.position = start + size;
    else recentNames[slot] = this.read() as string;
    return recentNames[slot]!;
  }

  private binary(): Value {
    const type = BINARY_TYPES[this.bytes[this.position++]!];
    if (!type) throw this.damage();
    const { buffer } = new Uint8Array(this.bytes.subarray(this.advance(this.integer()), this.position));
    return type === Buffer ? Buffer.from(buffer) : Reflect.construct(type, [buffer]);
  }

  private damage(): Error {
    return new Error(`A block of elements is damaged near byte ${this.position} of ${this.bytes.length}.`);
  }
}
