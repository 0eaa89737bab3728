// Thrift's binary protocol, as codecs that compose. A reader skips the fields that it does not know.

export const MAX_MESSAGE_BYTES = 2 ** 28;
const MAX_DEPTH = 32;

const [STOP, BOOL, I16, I32, TEXT, STRUCT, MAP, SET, LIST] = [0, 2, 6, 8, 11, 12, 13, 14, 15];
const FIXED_WIDTHS: Readonly<Record<number, number>> = { 2: 1, 3: 1, 4: 8, 6: 2, 8: 4, 10: 8 };

/** The bytes of one message. Nothing frames it, so only reading it finds its end. */
export class Input {
  #buffer: Buffer = Buffer.alloc(0);
  #taken = 0;

  constructor(private readonly chunks: AsyncIterator<Buffer>) {}

  async take(length: number): Promise<Buffer> {
    this.#taken += length;
    if (length < 0 || this.#taken > MAX_MESSAGE_BYTES)
      throw new Error(`its answer is larger than the limit of ${MAX_MESSAGE_BYTES / 2 ** 20} MB`);
    const parts = [this.#buffer];
    for (let have = this.#buffer.length; have < length; have += parts.at(-1)!.length) {
      const next = await this.chunks.next();
      if (next.done) throw new Error('it closed the connection');
      parts.push(next.value);
    }
    const bytes = parts.length > 1 ? Buffer.concat(parts) : this.#buffer;
    this.#buffer = bytes.subarray(length);
    return bytes.subarray(0, length);
  }

  async int(width: number): Promise<number> {
    return (await this.take(width)).readIntBE(0, width);
  }

  async skip(type: number, depth = 0): Promise<void> {
    if (depth > MAX_DEPTH) throw new Error(`its answer is nested deeper than the limit of ${MAX_DEPTH}`);
    if (type === STRUCT) {
      for (let field = await this.int(1); field !== STOP; field = await this.int(1)) {
        await this.take(2);
        await this.skip(field, depth + 1);
      }
    } else if (type === MAP || type === SET || type === LIST) {
      const types = await this.take(type === MAP ? 2 : 1);
      for (let left = await this.int(4); left > 0; left--) for (const each of types) await this.skip(each, depth + 1);
    } else if (type === TEXT || type in FIXED_WIDTHS) await this.take(FIXED_WIDTHS[type] ?? (await this.int(4)));
    else throw new Error('its answer is not Thrift');
  }
}

export interface Codec<Value> {
  readonly type: number;
  write(value: Value): Buffer;
  read(input: Input): Promise<Value>;
}

export type ValueOf<Of> = Of extends Codec<infer Value> ? Value : never;

function bytesOf(value: number, width: number): Buffer {
  const bytes = Buffer.alloc(width);
  bytes.writeIntBE(value, 0, width);
  return bytes;
}

const integer = (type: number, width: number): Codec<number> => ({
  type,
  write: (value) => bytesOf(value, width),
  read: (input) => input.int(width),
});

export const [i16, i32] = [integer(I16, 2), integer(I32, 4)];

export const bool: Codec<boolean> = {
  type: BOOL,
  write: (value) => Buffer.of(Number(value)),
  read: async (input) => (await input.int(1)) !== 0,
};

export const text: Codec<string> = {
  type: TEXT,
  write: (value) => Buffer.concat([i32.write(Buffer.byteLength(value)), Buffer.from(value)]),
  read: async (input) => (await input.take(await input.int(4))).toString(),
};

export const list = <Item>(item: Codec<Item>): Codec<readonly Item[]> => ({
  type: LIST,
  write: (items) => Buffer.concat([Buffer.of(item.type), i32.write(items.length), ...items.map(item.write)]),
  async read(input) {
    await input.take(1);
    const items: Item[] = [];
    for (let left = await input.int(4); left > 0; left--) items.push(await item.read(input));
    return items;
  },
});

export const textMap: Codec<Readonly<Record<string, string>>> = {
  type: MAP,
  write(map) {
    const entries = Object.entries(map);
    return Buffer.concat([Buffer.of(TEXT, TEXT), i32.write(entries.length), ...entries.flat().map(text.write)]);
  },
  async read(input) {
    await input.take(2);
    const entries: [string, string][] = [];
    for (let left = await input.int(4); left > 0; left--)
      entries.push([await text.read(input), await text.read(input)]);
    return Object.fromEntries(entries);
  },
};

/** Each field has its id. Any may be absent. */
export function struct<Shape extends object>(
  shape: { readonly [Name in keyof Shape]: readonly [id: number, codec: Codec<Shape[Name]>] },
): Codec<Partial<Shape>> {
  const fields = (Object.keys(shape) as (keyof Shape)[]).map((name) => ({
    name,
    id: shape[name][0],
    codec: shape[name][1],
  }));
  return {
    type: STRUCT,
    write: (value) =>
      Buffer.concat([
        ...fields.flatMap(({ name, id, codec }) => {
          const field = value[name];
          return field === undefined ? [] : [Buffer.of(codec.type), i16.write(id), codec.write(field)];
        }),
        Buffer.of(STOP),
      ]),
    async read(input) {
      const value: Partial<Shape> = {};
      for (let type = await input.int(1); type !== STOP; type = await input.int(1)) {
        const id = await input.int(2);
        const field = fields.find((each) => each.id === id && each.codec.type === type);
        if (field) value[field.name] = await field.codec.read(input);
        else await input.skip(type);
      }
      return value;
    },
  };
}
