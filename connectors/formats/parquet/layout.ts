// Where things lie in a Parquet file, and how its parts are fetched.

import { readRange } from '../../files/read/file-text.ts';
import type { DataFile } from '../../files/read/listing.ts';
import type { Struct } from './thrift.ts';

export const MAGIC = Buffer.from('PAR1');

// The numbers of fields in parquet.thrift.
export const FILE = { rows: 3, rowGroups: 4 };
export const GROUP = { chunks: 1, rows: 3, offset: 5, size: 6 };
export const CHUNK = { offset: 2, metadata: 3, indexes: [4, 5, 6, 7] };
export const METADATA = { codec: 4, size: 7, dataOffset: 9, dictionaryOffset: 11, otherOffsets: [10, 14, 15] };

/** The footer's length and the magic bytes follow it. */
export const TRAILER = 8;

/** A file as hyparquet reads it. */
export const slicedFile = (file: DataFile) => ({
  byteLength: file.size,
  slice: async (start: number, end?: number) => new Uint8Array(await readRange(file, { start, end })).buffer,
});

/** The footer and all after it. */
export const readEnding = (file: DataFile, footerLength: number): Promise<Buffer> =>
  readRange(file, { start: file.size - TRAILER - footerLength });

export function encodeEnding(footer: Struct): Buffer {
  const [encoded, length] = [footer.encode(), Buffer.alloc(4)];
  length.writeUInt32LE(encoded.length);
  return Buffer.concat([encoded, length, MAGIC]);
}

/** Where a column chunk's pages lie. Some writers give a chunk with no dictionary the offset 0 for one. */
export function pagesRange(metadata: Struct): { start: number; end: number } {
  const start = Math.min(
    metadata.integer(METADATA.dataOffset)!,
    metadata.integer(METADATA.dictionaryOffset) || Infinity,
  );
  return { start, end: start + metadata.integer(METADATA.size)! };
}
