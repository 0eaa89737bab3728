import { randomBytes } from 'node:crypto';
import { RunError } from '../../../core/kit.ts';
import { type Compress, loadCompressor } from '../../codecs/blocks.ts';
import { DataOutput } from './data.ts';
import { CODECS, type Header, headerBytes, SYNC_BYTES, syncMark } from './header.ts';
import type { HADOOP_CODECS, PairSettings } from './options.ts';

/** Hadoop's own distance between sync marks, and size of a block before compression. */
const SYNC_INTERVAL = 100 * 1024;
const BLOCK_BYTES = 1_000_000;

/** It leaves room, within the limit of readers, for data that compression makes larger. */
const MAX_RECORD_BYTES = 200 * 2 ** 20;

/** The bytes of a key and of a value. */
export type RawRecord = readonly [key: Buffer, value: Buffer];

interface Packer {
  add(record: RawRecord): void;
  end?(): void;
}

/** The bytes of a file that holds these records. */
export async function* sequenceBytes(
  contents: Pick<Header, 'keyClass' | 'valueClass' | 'metadata'>,
  { compression, compressionType = 'block' }: Pick<PairSettings, 'compression' | 'compressionType'>,
  batches: AsyncIterable<Iterable<RawRecord>>,
): AsyncGenerator<Buffer> {
  const chosen = compression === 'uncompressed' ? undefined : CODECS[compression as (typeof HADOOP_CODECS)[number]];
  const compress: Compress = chosen ? await loadCompressor(chosen.codec) : (bytes) => bytes;
  const inBlocks = chosen !== undefined && compressionType === 'block';
  const header = { ...contents, codecClass: chosen?.className, inBlocks, sync: randomBytes(SYNC_BYTES) };
  const output = new DataOutput();
  const packer = (inBlocks ? blockPacker : recordPacker)(output, syncMark(header), compress);
  yield headerBytes(header);
  for await (const records of batches) {
    for (const record of records) {
      if (record[0].length + record[1].length > MAX_RECORD_BYTES)
        throw new RunError(`An element is too large: the limit is ${MAX_RECORD_BYTES / 2 ** 20} MB.`, {
          hint: 'Split it.',
        });
      packer.add(record);
    }
    if (output.length > 0) yield output.take();
  }
  packer.end?.();
  yield output.take();
}

function recordPacker(output: DataOutput, mark: Buffer, compress: Compress): Packer {
  let sinceMark = 0;
  return {
    add([key, plain]) {
      if (sinceMark >= SYNC_INTERVAL) {
        output.raw(mark);
        sinceMark = 0;
      }
      const value = compress(plain);
      output.int(key.length + value.length);
      output.int(key.length);
      output.raw(key);
      output.raw(value);
      sinceMark += 8 + key.length + value.length;
    },
  };
}

function blockPacker(output: DataOutput, mark: Buffer, compress: Compress): Packer {
  const parts = [new DataOutput(), new DataOutput(), new DataOutput(), new DataOutput()] as const;
  const [keyLengths, keys, valueLengths, values] = parts;
  let count = 0;
  function end(): void {
    if (count === 0) return;
    output.raw(mark);
    output.vlong(count);
    for (const part of parts) output.sized(compress(part.take()));
    count = 0;
  }
  return {
    end,
    add([key, value]) {
      keyLengths.vlong(key.length);
      keys.raw(key);
      valueLengths.vlong(value.length);
      values.raw(value);
      if (++count + keys.length + values.length >= BLOCK_BYTES) end();
    },
  };
}
