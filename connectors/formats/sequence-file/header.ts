// A SequenceFile is a header and then records, or compressed blocks of them. Between those stands, now and then, the
// file's own random sync mark, from which a reader can start.

import type { Codec } from '../../codecs/blocks.ts';
import { type DataInput, DataOutput } from './data.ts';

const MAGIC = Buffer.from('SEQ');
const VERSION = 6;
const FIRST_VERSION_WITH_CODEC = 5;
export const SYNC_BYTES = 16;
/** It stands in place of a record's length, before a sync mark. */
export const SYNC_ESCAPE = -1;

/** The most bytes in a record or a block, before or after compression. */
export const MAX_BYTES = 256 * 2 ** 20;
export const LIMIT = `the limit of ${MAX_BYTES / 2 ** 20} MB`;

const PACKAGE = 'org.apache.hadoop.io.compress.';

/** By the names that `compression` takes. */
export const CODECS = {
  deflate: { className: `${PACKAGE}DefaultCodec`, codec: 'zlib' },
  zlib: { className: `${PACKAGE}DeflateCodec`, codec: 'zlib' },
  gzip: { className: `${PACKAGE}GzipCodec`, codec: 'gzip' },
  bzip2: { className: `${PACKAGE}BZip2Codec`, codec: 'bzip2' },
  snappy: { className: `${PACKAGE}SnappyCodec`, codec: 'hadoop-snappy' },
  lz4: { className: `${PACKAGE}Lz4Codec`, codec: 'hadoop-lz4' },
  zstd: { className: `${PACKAGE}ZStandardCodec`, codec: 'zstd' },
} as const satisfies Record<string, { className: string; codec: Codec }>;

export interface Header {
  readonly keyClass: string;
  readonly valueClass: string;
  /** Absent if nothing is compressed. */
  readonly codecClass?: string;
  /** Else each value is compressed alone, and no key is. */
  readonly inBlocks: boolean;
  readonly metadata: ReadonlyMap<string, string>;
  readonly sync: Buffer;
}

export function readHeader(input: DataInput): Header {
  if (!input.take(MAGIC.length).equals(MAGIC)) throw new Error('it is not a SequenceFile');
  const version = input.byte();
  if (version < FIRST_VERSION_WITH_CODEC || version > VERSION)
    throw new Error(`version ${version} of SequenceFile is not supported`);
  const [keyClass, valueClass] = [input.text(), input.text()];
  const [compressed, inBlocks] = [input.byte() !== 0, input.byte() !== 0];
  const codecClass = compressed ? input.text() : undefined;
  if (inBlocks && !compressed) throw new Error('its header is damaged');
  const metadata = new Map<string, string>();
  for (let left = version === VERSION ? input.int() : 0; left > 0; left--) metadata.set(input.text(), input.text());
  return { keyClass, valueClass, codecClass, inBlocks, metadata, sync: Buffer.from(input.take(SYNC_BYTES)) };
}

export function headerBytes({ keyClass, valueClass, codecClass, inBlocks, metadata, sync }: Header): Buffer {
  const output = new DataOutput();
  output.raw(MAGIC);
  output.byte(VERSION);
  output.text(keyClass);
  output.text(valueClass);
  output.byte(codecClass ? 1 : 0);
  output.byte(inBlocks ? 1 : 0);
  if (codecClass) output.text(codecClass);
  output.int(metadata.size);
  for (const text of [...metadata].flat()) output.text(text);
  output.raw(sync);
  return output.take();
}

export function syncMark({ sync }: Header): Buffer {
  const mark = Buffer.concat([Buffer.alloc(4), sync]);
  mark.writeInt32BE(SYNC_ESCAPE);
  return mark;
}
