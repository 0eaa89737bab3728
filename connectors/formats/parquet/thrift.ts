// Thrift's compact protocol, in which Parquet keeps its footer and the headers of its pages. Fields are known only by
// number here, so that a struct can be changed and written back with all else as it was.

const [STOP, TRUE, FALSE, BYTE, I16, I32, I64, DOUBLE, BINARY, LIST, SET] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10];
const STRUCT = 12;
const DEEPEST = 32;
/** A list of this many items or more states its size apart. */
const LONG_LIST = 15;

/** A value that is no struct, and no list of them, stays in its encoded bytes. */
type Value = Buffer | Struct | Struct[];

export class Struct {
  readonly fields = new Map<number, { readonly type: number; readonly value: Value }>();

  integer(id: number): number | undefined {
    const value = this.fields.get(id)?.value;
    if (!Buffer.isBuffer(value)) return undefined;
    const zigzag = new ThriftReader(value).unsigned();
    return zigzag % 2 === 0 ? zigzag / 2 : -(zigzag + 1) / 2;
  }

  isFalse(id: number): boolean {
    return this.fields.get(id)?.type === FALSE;
  }

  struct(id: number): Struct | undefined {
    const value = this.fields.get(id)?.value;
    return value instanceof Struct ? value : undefined;
  }

  structs(id: number): Struct[] {
    const value = this.fields.get(id)?.value;
    return Array.isArray(value) ? value : [];
  }

  /** Changes an integer, if the struct has it. */
  replace(id: number, integer: number): void {
    const field = this.fields.get(id);
    if (field) this.fields.set(id, { type: field.type, value: varint(2 * integer) });
  }

  replaceStructs(id: number, structs: Struct[]): void {
    this.fields.set(id, { type: LIST, value: structs });
  }

  remove(...ids: number[]): void {
    for (const id of ids) this.fields.delete(id);
  }

  /** Spells out each field's number, which the protocol allows in place of a difference. */
  encode(): Buffer {
    const fields = [...this.fields].flatMap(([id, { type, value }]) => [
      Buffer.of(type),
      varint(2 * id),
      encode(value),
    ]);
    return Buffer.concat([...fields, Buffer.of(STOP)]);
  }
}

function encode(value: Value): Buffer {
  if (Buffer.isBuffer(value)) return value;
  if (value instanceof Struct) return value.encode();
  return Buffer.concat([Buffer.of((LONG_LIST << 4) | STRUCT), varint(value.length), ...value.map(encode)]);
}

function varint(value: number): Buffer {
  const bytes: number[] = [];
  let rest = value;
  for (; rest >= 0x80; rest = Math.floor(rest / 0x80)) bytes.push((rest % 0x80) | 0x80);
  return Buffer.of(...bytes, rest);
}

export class ThriftReader {
  position = 0;

  constructor(private readonly bytes: Buffer) {}

  take(count: number): Buffer {
    if (!(count >= 0 && this.position + count <= this.bytes.length)) throw new Error('unexpected end of data');
    this.position += count;
    return this.bytes.subarray(this.position - count, this.position);
  }

  unsigned(): number {
    for (let value = 0, weight = 1; ; weight *= 0x80) {
      const byte = this.#byte();
      value += (byte & 0x7f) * weight;
      if (byte < 0x80) return value;
    }
  }

  struct(depth = 0): Struct {
    const struct = new Struct();
    for (let id = 0, header = this.#byte(); header !== STOP; header = this.#byte()) {
      id = header >> 4 ? id + (header >> 4) : this.unsigned() / 2;
      struct.fields.set(id, { type: header & 0xf, value: this.#value(header & 0xf, depth + 1) });
    }
    return struct;
  }

  #byte(): number {
    return this.take(1)[0]!;
  }

  #value(type: number, depth: number): Value {
    if (depth > DEEPEST) throw new Error('a header is nested too deeply');
    if (type === STRUCT) return this.struct(depth);
    const start = this.position;
    if (type === LIST || type === SET) {
      const header = this.#byte();
      const itemType = (header & 0xf) <= FALSE ? BYTE : header & 0xf;
      const items: Value[] = [];
      const size = header >> 4 === LONG_LIST ? this.unsigned() : header >> 4;
      while (items.length < size) items.push(this.#value(itemType, depth + 1));
      if (itemType === STRUCT) return items as Struct[];
    } else if (type === I16 || type === I32 || type === I64) this.unsigned();
    else if (type === BINARY) this.take(this.unsigned());
    else if (type === BYTE || type === DOUBLE) this.take(type === BYTE ? 1 : 8);
    else if (type !== TRUE && type !== FALSE) throw new Error('a header is not valid');
    return this.bytes.subarray(start, this.position);
  }
}
