import { BinaryReader, BinaryWriter, WireType } from '@bufbuild/protobuf/wire';

/** How one kind of value goes on the wire. */
export interface Codec<Value> {
  /** Never set. The published declarations lack the other members, and `ValueOf` needs one to infer from. */
  readonly sample?: Value;
  /** @internal */
  readonly wire: WireType;
  /** @internal */
  write(writer: BinaryWriter, value: Value): unknown;
  /** @internal */
  read(reader: BinaryReader): Value;
}

export interface Message<Value> extends Codec<Value> {
  encode(value: Value): Buffer;
  decode(bytes: Uint8Array): Value;
}

export type ValueOf<Of> = Of extends Codec<infer Value> ? Value : never;

type Field = readonly [number: number, codec: Codec<unknown>, repeated?: 'repeated'];

type Shape<Fields extends Record<string, Field>> = {
  readonly [Name in keyof Fields]?: Fields[Name][2] extends 'repeated'
    ? readonly ValueOf<Fields[Name][1]>[]
    : ValueOf<Fields[Name][1]>;
};

const scalar = <Value>(wire: WireType, write: Codec<Value>['write'], read: Codec<Value>['read']): Codec<Value> => ({
  wire,
  write,
  read,
});

export const string = scalar<string>(
  WireType.LengthDelimited,
  (to, value) => to.string(value),
  (from) => from.string(),
);
export const bytes = scalar<Uint8Array>(
  WireType.LengthDelimited,
  (to, value) => to.bytes(value),
  (from) => from.bytes(),
);
export const bool = scalar<boolean>(
  WireType.Varint,
  (to, value) => to.bool(value),
  (from) => from.bool(),
);
export const double = scalar<number>(
  WireType.Bit64,
  (to, value) => to.double(value),
  (from) => from.double(),
);
/** Any integer or enum. Those that we exchange are counts, far below 2^53. */
export const integer = scalar<number>(
  WireType.Varint,
  (to, value) => to.int64(value),
  (from) => Number(from.int64()),
);

/** For a message that holds itself. */
export const recursive = <Value>(codec: () => Codec<Value>): Codec<Value> =>
  scalar(
    WireType.LengthDelimited,
    (to, value) => codec().write(to, value),
    (from) => codec().read(from),
  );

/** Declares the fields that we use of a message. Others are skipped, and a field that is not set is undefined. */
export function message<const Fields extends Record<string, Field>>(fields: Fields): Message<Shape<Fields>> {
  const byNumber = new Map(
    Object.entries(fields).map(([name, [number, ...rest]]) => [number, [name, ...rest] as const]),
  );

  function encode(value: Readonly<Record<string, unknown>>): Buffer {
    const writer = new BinaryWriter();
    for (const [number, [name, codec, repeated]] of byNumber) {
      if (value[name] === undefined) continue;
      for (const each of repeated ? (value[name] as unknown[]) : [value[name]])
        codec.write(writer.tag(number, codec.wire), each);
    }
    const { buffer, byteOffset, byteLength } = writer.finish();
    return Buffer.from(buffer, byteOffset, byteLength);
  }

  function decode(encoded: Uint8Array): Shape<Fields> {
    const reader = new BinaryReader(encoded);
    const value: Record<string, unknown> = {};
    while (reader.pos < reader.len) {
      const [number, wire] = reader.tag();
      const [name, codec, repeated] = byNumber.get(number) ?? [];
      if (!name || !codec) reader.skip(wire, number);
      else if (!repeated) value[name] = codec.read(reader);
      else if (value[name]) (value[name] as unknown[]).push(codec.read(reader));
      else value[name] = [codec.read(reader)];
    }
    return value as Shape<Fields>;
  }

  return {
    wire: WireType.LengthDelimited,
    write: (writer, value) => writer.bytes(encode(value)),
    read: (reader) => decode(reader.bytes()),
    encode,
    decode,
  };
}
