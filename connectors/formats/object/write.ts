import { crc32 } from 'node:zlib';
import type { ElementWriter } from '../../files/write/writer.ts';
import { type RawRecord, sequenceBytes } from '../sequence-file/container-writer.ts';
import { CONTENTS } from './layout.ts';

export const objectWriter: ElementWriter =
  async (_elements, { compression }) =>
  (blocks) =>
    sequenceBytes(CONTENTS, { compression, compressionType: 'record' }, records(blocks));

async function* records(blocks: AsyncIterable<Buffer>): AsyncGenerator<RawRecord[]> {
  for await (const block of blocks) yield [recordOf(block)];
  yield [recordOf(Buffer.alloc(0))];
}

function recordOf(block: Buffer): RawRecord {
  const [checksum, length] = [Buffer.alloc(4), Buffer.alloc(4)];
  checksum.writeUInt32BE(crc32(block));
  length.writeUInt32BE(block.length);
  return [checksum, Buffer.concat([length, block])];
}
