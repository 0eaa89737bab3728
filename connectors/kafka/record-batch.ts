import { decompress } from './compression.ts';
import { crc32c } from './hashes.ts';
import { WireReader, WireWriter } from './wire.ts';

export type Header = readonly [key: string, value: Uint8Array | null];

export interface StoredRecord {
  readonly offset: number;
  /** Milliseconds since 1970. */
  readonly time: number;
  /** 0 if the producer has set the time, and 1 if the broker has. */
  readonly timeType: number;
  readonly key: Buffer | null;
  readonly value: Buffer | null;
  readonly headers: readonly Header[];
}

export interface RecordBatch {
  /** It stays when compaction removes records, even all of them. */
  readonly lastOffset: number;
  readonly producer: number;
  readonly transactional: boolean;
  /** It marks the end of a transaction, and holds no data. */
  readonly control: boolean;
  records(): Promise<StoredRecord[]>;
}

const FORMAT = 2;
const NONE = -1;
const [CODEC, BROKER_TIME, TRANSACTIONAL, CONTROL] = [0x07, 0x08, 0x10, 0x20];

/** A broker cuts its answer anywhere, so a last batch that is not whole is left out. */
export function* batchesIn(bytes: Buffer): Generator<RecordBatch> {
  for (const reader = new WireReader(bytes); reader.left >= 12; ) {
    const [firstOffset, length] = [reader.int64(), reader.int32()];
    if (length > reader.left) return;
    yield decodeBatch(firstOffset, new WireReader(reader.bytes(length)));
  }
}

function decodeBatch(firstOffset: number, batch: WireReader): RecordBatch {
  batch.skip(4); // leader epoch
  if (batch.int8() !== FORMAT) throw new Error('it has a format from before Kafka 0.11');
  if (batch.int32() !== crc32c(batch.buffer.subarray(batch.at))) throw new Error('its checksum is wrong');
  const attributes = batch.int16();
  const lastOffset = firstOffset + batch.int32();
  const [firstTime, lastTime, producer] = [batch.int64(), batch.int64(), batch.int64()];
  batch.skip(2 + 4); // producer epoch, sequence
  const count = batch.int32();
  const timeType = attributes & BROKER_TIME ? 1 : 0;

  async function records(): Promise<StoredRecord[]> {
    if (count === 0) return [];
    const reader = new WireReader(await decompress(attributes & CODEC, batch.buffer.subarray(batch.at)));
    const header = (): Header => [reader.string(reader.varint()), reader.varBytes()];
    return reader.list(() => {
      reader.varint(); // length
      reader.skip(1); // attributes
      const ownTime = firstTime + reader.varint();
      return {
        time: timeType ? lastTime : ownTime,
        timeType,
        offset: firstOffset + reader.varint(),
        key: reader.varBytes(),
        value: reader.varBytes(),
        headers: reader.list(header, reader.varint()),
      };
    }, count);
  }
  const [transactional, control] = [Boolean(attributes & TRANSACTIONAL), Boolean(attributes & CONTROL)];
  return { lastOffset, producer, transactional, control, records };
}

type Content = Uint8Array | string | null;

/** The part of a record that does not depend on its place in a batch. It starts with the key. */
export function encodeContent(key: Content, value: Content, headers: readonly Header[]): Buffer {
  const writer = new WireWriter().varBytes(key).varBytes(value).varint(headers.length);
  for (const header of headers) writer.varBytes(header[0]).varBytes(header[1]);
  return writer.written;
}

export const keyOfContent = (content: Buffer): Buffer | null => new WireReader(content).varBytes();

export function encodeBatch(contents: readonly Buffer[], time: number): Buffer {
  const checked = new WireWriter().int16(0).int32(contents.length - 1);
  checked.int64(time).int64(time);
  checked.int64(NONE).int16(NONE).int32(NONE).int32(contents.length); // no producer, epoch or sequence
  const start = new WireWriter();
  for (const [index, content] of contents.entries()) {
    start.length = 0;
    start.int8(0).varint(0).varint(index); // attributes, and the distances in time and offset
    checked.varint(start.length + content.length);
    checked.bytes(start.written).bytes(content);
  }
  const batch = new WireWriter().int64(0).int32(4 + 1 + 4 + checked.length);
  return batch.int32(NONE).int8(FORMAT).int32(crc32c(checked.written)).bytes(checked.written).written;
}
