import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { avroEncoder, avroSchemaOf, ByteWriter, parseAvroSchema, structOf } from '../../../core/kit.ts';
import type { SparkWriter } from '../../files/cluster/write/writer.ts';
import type { LocalWriter } from '../../files/write/writer.ts';
import { typedWriter } from '../typed/spark-write.ts';
import type { WrittenCodec } from './codecs.ts';
import { type Block, containerBytes } from './container.ts';

/** A block ends with the row that takes it to either size. */
const BLOCK_BYTES = 64 * 1024;
const BLOCK_ROWS = 64 * 1024;

const CODECS: Readonly<Record<string, WrittenCodec>> = {
  snappy: 'snappy',
  deflate: 'deflate',
  zstd: 'zstandard',
  bzip2: 'bzip2',
};

export const localWriter: LocalWriter = (columns, { compression }, database) => {
  const schema = avroSchemaOf(columns);
  const write = avroEncoder(parseAvroSchema(schema), structOf(columns), { path: 'row' });
  const codec = CODECS[compression] ?? 'null';
  const select = `SELECT ${columns.map(({ sql }) => sql).join(', ')}`;
  const types = columns.map(({ type }) => type);

  return async (from, file) => {
    let written = 0;
    async function* blocks(): AsyncGenerator<Block> {
      const writer = new ByteWriter();
      let count = 0;
      for await (const rows of database.read(`${select} FROM ${from}`, types)) {
        written += rows.length;
        for (const row of rows) {
          write(writer, row);
          if (++count < BLOCK_ROWS && writer.length < BLOCK_BYTES) continue;
          yield { count, bytes: writer.take() };
          count = 0;
        }
      }
      if (count > 0) yield { count, bytes: writer.take() };
    }
    await pipeline(containerBytes(schema, codec, blocks()), createWriteStream(file));
    return written;
  };
};

export const sparkWriter: SparkWriter = (columns, settings) => ({
  ...typedWriter(columns, settings),
  options: { compression: CODECS[settings.compression] ?? 'uncompressed' },
});
