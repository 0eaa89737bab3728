import { RunError, SpecError } from '../../errors.ts';
import { floorDivide } from '../datetime/calendar.ts';
import type { Datum, Row } from '../datum.ts';
import { type DataType, type DecimalType, type StructType, typeName } from '../types.ts';
import type { ByteWriter } from './bytes.ts';
import { TIMESTAMPS } from './decoders.ts';
import type { AvroField, AvroType } from './schema.ts';

/** Methods are bivariant, so an encoder of numbers passes for one of datums. */
export type Encoder = { write(writer: ByteWriter, value: Datum): void }['write'];

/** Where a value stands, and the order in which the entries of maps are written. */
interface Setting {
  readonly path: string;
  readonly orderEntries?: (entries: readonly Row[]) => readonly Row[];
}

const isNull = ({ kind }: AvroType) => kind === 'null';

function mismatch(path: string, reason: string): never {
  throw new SpecError(`The Avro schema does not fit ${path}: ${reason}.`, {
    errorClass: 'AVRO_INCOMPATIBLE_WRITE_TYPE',
  });
}

function misfit(path: string, reason: string, errorClass?: string): never {
  throw new RunError(`Avro cannot take ${path}: ${reason}.`, { errorClass });
}

/** Writes values of a type under a schema, which must fit it by Spark's rules. */
export function encoderOf(avro: AvroType, type: DataType, setting: Setting): Encoder {
  if (avro.kind === 'null' && type.kind === 'void') return () => {};
  const branches = avro.kind === 'union' ? avro.branches : [avro];
  const [nullAt, members] = [branches.findIndex(isNull), branches.filter((branch) => !isNull(branch))];
  const writeNull: Encoder = (writer) =>
    nullAt < 0
      ? misfit(setting.path, 'it is NULL, and its schema has no "null"', 'AVRO_CANNOT_WRITE_NULL_FIELD')
      : writer.int(nullAt);
  if (type.kind === 'void' && nullAt >= 0) return writeNull;
  if (members.length > 1 && type.kind === 'struct') return membersEncoder(branches, type, writeNull, setting);
  const member = members.length === 1 ? members[0] : widerOf(members);
  const present =
    (member && presentEncoder(member, type, setting)) ??
    mismatch(setting.path, `${typeName(type)} is not its ${(member ?? avro).kind}`);
  const memberAt = avro.kind === 'union' ? branches.indexOf(member!) : -1;
  return (writer, value) => {
    if (value === null) return writeNull(writer, value);
    if (memberAt >= 0) writer.int(memberAt);
    present(writer, value);
  };
}

function widerOf(members: readonly AvroType[]): AvroType | undefined {
  const kinds = members
    .map(({ kind }) => kind)
    .sort()
    .join();
  return /^(?:int,long|double,float)$/.test(kinds)
    ? members.find(({ kind }) => kind === 'long' || kind === 'double')
    : undefined;
}

function presentEncoder(avro: AvroType, type: DataType, setting: Setting): Encoder | undefined {
  const { path, orderEntries = (entries) => entries } = setting;
  if (type.kind === 'decimal') return decimalEncoder(avro, type);
  if (avro.kind === 'int' && ['tinyint', 'smallint', 'int', 'date', 'yearMonth'].includes(type.kind))
    return (writer, value: number) => writer.int(value);
  if (avro.kind === 'long' && (type.kind === 'bigint' || type.kind === 'dayTime'))
    return (writer, value: bigint) => writer.long(value);
  if (avro.kind === 'long') {
    const [meant, unit] = avro.logicalType === undefined ? [type, 1000n] : (TIMESTAMPS.get(avro.logicalType) ?? []);
    if (!unit || meant?.kind !== type.kind || !type.kind.startsWith('timestamp')) return undefined;
    return (writer, value: bigint) => writer.long(floorDivide(value, unit));
  }
  if (avro.kind === 'enum' && type.kind === 'string') {
    return (writer, value: string) =>
      avro.symbols.includes(value)
        ? writer.int(avro.symbols.indexOf(value))
        : misfit(path, `'${value}' is not in its enum`);
  }
  if (avro.kind === 'fixed' && type.kind === 'binary') {
    return (writer, value: Uint8Array) =>
      value.length === avro.size ? writer.fixed(value) : misfit(path, `it has ${value.length} bytes, not ${avro.size}`);
  }
  if (avro.kind === 'bytes' && type.kind === 'binary') return (writer, value: Uint8Array) => writer.bytes(value);
  if (avro.kind === 'record' && type.kind === 'struct') return recordEncoder(avro.fields, type, setting);
  if (avro.kind === 'array' && type.kind === 'array') return itemsEncoder(encoderOf(avro.item, type.element, setting));
  if (avro.kind === 'map' && type.kind === 'map' && type.key.kind === 'string') {
    const writeValue = encoderOf(avro.item, type.value, setting);
    const writeEntries = itemsEncoder((writer, [key, value]: Row) => {
      writer.string(key as string);
      writeValue(writer, value!);
    });
    return (writer, entries: readonly Row[]) => writeEntries(writer, orderEntries(entries));
  }
  return avro.kind === type.kind ? NAMESAKES[avro.kind] : undefined;
}

const NAMESAKES: Readonly<Partial<Record<AvroType['kind'], Encoder>>> = {
  boolean: (writer, value) => writer.byte(value ? 1 : 0),
  float: (writer, value: number) => writer.float(value),
  double: (writer, value: number) => writer.double(value),
  string: (writer, value: string) => writer.string(value),
};

/** Fields are matched by name. One that the struct lacks is NULL. */
function recordEncoder(fields: readonly AvroField[], type: StructType, setting: Setting): Encoder {
  const names = type.fields.map(({ name }) => name);
  const positions = fields.map(({ name }) =>
    names.includes(name) ? names.indexOf(name) : names.findIndex((each) => each.toLowerCase() === name.toLowerCase()),
  );
  const extra = names.find((_, position) => !positions.includes(position));
  if (extra !== undefined) mismatch(setting.path, `it has no field "${extra}"`);
  const encoders = fields.map(({ name, type: avro }, index) => {
    const own = type.fields[positions[index]!]?.type;
    if (!own && !(avro.kind === 'union' ? avro.branches : [avro]).some(isNull))
      mismatch(setting.path, `its field "${name}" gets no value`);
    return encoderOf(avro, own ?? { kind: 'void' }, { ...setting, path: `${setting.path}.${name}` });
  });
  return (writer, values: Row) => {
    for (let index = 0; index < encoders.length; index++) encoders[index]!(writer, values[positions[index]!] ?? null);
  };
}

/** A union of several types is a struct of member0, member1..., of which the first that is set counts. */
function membersEncoder(
  branches: readonly AvroType[],
  type: StructType,
  writeNull: Encoder,
  setting: Setting,
): Encoder {
  const members = branches.filter((branch) => !isNull(branch));
  if (type.fields.map(({ name }) => name).join() !== members.map((_, index) => `member${index}`).join())
    mismatch(setting.path, `its union takes a struct of member0 to member${members.length - 1}`);
  const encoders = members.map((member, index) => encoderOf(member, type.fields[index]!.type, setting));
  return (writer, values: Row | null) => {
    const index = values?.findIndex((value) => value !== null) ?? -1;
    if (index < 0) return writeNull(writer, null);
    writer.int(branches.indexOf(members[index]!));
    encoders[index]!(writer, values![index]!);
  };
}

const itemsEncoder =
  (writeItem: Encoder): Encoder =>
  (writer, items: Row) => {
    if (items.length > 0) writer.int(items.length);
    for (const item of items) writeItem(writer, item);
    writer.int(0);
  };

/** Two's complement: in a fixed size, or in the fewest bytes. */
function decimalEncoder(avro: AvroType, { precision, scale }: DecimalType): Encoder | undefined {
  if (avro.logicalType !== 'decimal' || avro.precision !== precision || (avro.scale ?? 0) !== scale) return undefined;
  const inBytes = (unscaled: bigint, size: number) =>
    Buffer.from(
      BigInt.asUintN(size * 8, unscaled)
        .toString(16)
        .padStart(size * 2, '0'),
      'hex',
    );
  const leastSize = (unscaled: bigint) => ((unscaled < 0n ? ~unscaled : unscaled).toString(2).length >> 3) + 1;
  if (avro.kind === 'bytes') return (writer, unscaled: bigint) => writer.bytes(inBytes(unscaled, leastSize(unscaled)));
  if (avro.kind !== 'fixed' || avro.size < leastSize(10n ** BigInt(precision) - 1n)) return undefined;
  return (writer, unscaled: bigint) => writer.fixed(inBytes(unscaled, avro.size));
}
