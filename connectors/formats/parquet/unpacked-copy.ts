// DuckDB lacks two of Parquet's codecs. It is given a copy of such a file in which their pages are not compressed.

import { createWriteStream } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import type { CompressionCodec } from 'hyparquet';
import type { Database } from '../../../core/kit.ts';
import { JobError, messageOf } from '../../../core/kit.ts';
import { readRange, unreadable } from '../../files/read/file-text.ts';
import type { DataFile } from '../../files/read/listing.ts';
import { damagedPage } from './checks.ts';
import type { ParquetFooter } from './footer.ts';
import { CHUNK, encodeEnding, FILE, GROUP, MAGIC, METADATA, pagesRange, readEnding } from './layout.ts';
import { pageDecompressor } from './page-codecs.ts';
import { type Struct, ThriftReader } from './thrift.ts';

// The numbers of fields and of enum values in parquet.thrift.
const PAGE = { plainSize: 2, size: 3, checksum: 4, dictionary: 7, version2: 8 };
const VERSION_2 = { definitionBytes: 5, repetitionBytes: 6, isCompressed: 7 };
const UNPACKED: Readonly<Record<number, CompressionCodec>> = { 3: 'LZO', 5: 'LZ4' };
const UNCOMPRESSED = 0;

/** Gives the copy's path. Of the file's leaf columns, it has the pages only of those at the positions `leaves`. */
export async function unpackedCopy(
  { file, length }: ParquetFooter,
  leaves: ReadonlySet<number>,
  database: Database,
  signal: AbortSignal,
): Promise<string> {
  const path = join(database.scratch, database.newName());
  await pipeline(copyOf(file, length, leaves), createWriteStream(path), { signal }).catch((error: unknown) => {
    signal.throwIfAborted();
    throw error instanceof JobError ? error : unreadable(file, error);
  });
  return path;
}

async function* copyOf(file: DataFile, footerLength: number, leaves: ReadonlySet<number>): AsyncGenerator<Buffer> {
  const footer = new ThriftReader(await readEnding(file, footerLength)).struct();
  yield MAGIC;
  let position = MAGIC.length;
  for (const group of footer.structs(FILE.rowGroups)) {
    group.remove(GROUP.offset, GROUP.size);
    for (const [leaf, chunk] of group.structs(GROUP.chunks).entries()) {
      const metadata = chunk.struct(CHUNK.metadata);
      if (!metadata) continue;
      // Some writers give a chunk with no dictionary the offset 0 for one.
      if (!metadata.integer(METADATA.dictionaryOffset)) metadata.remove(METADATA.dictionaryOffset);
      const start = position;
      let dataStart = start;
      for await (const { bytes, isDictionary } of leaves.has(leaf) ? pagesOf(file, metadata) : []) {
        yield bytes;
        position += bytes.length;
        if (isDictionary && metadata.fields.has(METADATA.dictionaryOffset)) dataStart = position;
      }
      chunk.replace(CHUNK.offset, start);
      chunk.remove(...CHUNK.indexes);
      if (UNPACKED[metadata.integer(METADATA.codec)!]) metadata.replace(METADATA.codec, UNCOMPRESSED);
      metadata.replace(METADATA.size, position - start);
      metadata.replace(METADATA.dictionaryOffset, start);
      metadata.replace(METADATA.dataOffset, dataStart);
      metadata.remove(...METADATA.otherOffsets);
    }
  }
  yield encodeEnding(footer);
}

/** Each page of a column chunk, with its header. */
async function* pagesOf(file: DataFile, metadata: Struct): AsyncGenerator<{ bytes: Buffer; isDictionary: boolean }> {
  const chunk = await readRange(file, pagesRange(metadata));
  const codec = UNPACKED[metadata.integer(METADATA.codec)!];
  const decompress = codec && (await pageDecompressor(codec));
  for (const reader = new ThriftReader(chunk); reader.position < chunk.length; ) {
    let page: { header: Struct; parts: Buffer[] };
    try {
      page = readPage(reader, decompress);
    } catch (cause) {
      throw damagedPage(file, messageOf(cause), cause);
    }
    const { header, parts } = page;
    yield { bytes: Buffer.concat([header.encode(), ...parts]), isDictionary: header.fields.has(PAGE.dictionary) };
  }
}

function readPage(reader: ThriftReader, decompress?: (page: Buffer, size: number) => Buffer) {
  const header = reader.struct();
  const body = reader.take(header.integer(PAGE.size)!);
  const version2 = header.struct(PAGE.version2);
  if (!decompress || version2?.isFalse(VERSION_2.isCompressed)) return { header, parts: [body] };
  const size = header.integer(PAGE.plainSize)!;
  // In the second version of a page, the levels come first and are never compressed.
  const levels = version2
    ? version2.integer(VERSION_2.definitionBytes)! + version2.integer(VERSION_2.repetitionBytes)!
    : 0;
  header.replace(PAGE.size, size);
  header.remove(PAGE.checksum);
  return { header, parts: [body.subarray(0, levels), decompress(body.subarray(levels), size - levels)] };
}
