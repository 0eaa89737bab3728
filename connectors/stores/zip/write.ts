import { open } from 'node:fs/promises';
import { pipeline, Readable } from 'node:stream';
import { crc32, createDeflateRaw } from 'node:zlib';
import { RunError } from '../../../core/kit.ts';

/** More would take zip64, of which Excel accepts only some forms. */
const MAX_BYTES = 2 ** 32 - 2;
const LOCAL_HEADER = 30;
const [VERSION, DEFLATED, FIRST_DAY] = [20, 8, 0x21];
/** Twice as fast as zlib's default, and a tenth larger. */
const LEVEL = 3;

/** Little-endian numbers, each after its width in bytes. */
function fields(...pairs: (readonly [width: 2 | 4, value: number])[]): Buffer {
  const bytes = Buffer.alloc(pairs.reduce((length, [width]) => length + width, 0));
  pairs.reduce((at, [width, value]) => bytes.writeUIntLE(value, at, width), 0);
  return bytes;
}

/** Writes an archive of texts under ASCII names. A header is filled in after its entry, so that readers which stream take it. */
export async function writeZip(path: string, entries: Record<string, string | AsyncIterable<string>>): Promise<void> {
  const file = await open(path, 'w');
  let end = 0;
  async function put(bytes: Buffer, at: number): Promise<void> {
    for (let done = 0; done < bytes.length; )
      done += (await file.write(bytes, done, undefined, at + done)).bytesWritten;
    end = Math.max(end, at + bytes.length);
  }

  async function putEntry(name: string, texts: string | AsyncIterable<string>): Promise<Buffer> {
    const start = end;
    const dataStart = start + LOCAL_HEADER + name.length;
    let [size, checksum] = [0, 0];
    async function* measured() {
      for await (const text of typeof texts === 'string' ? [texts] : texts) {
        const bytes = Buffer.from(text);
        size += bytes.length;
        if (start + size > MAX_BYTES) throw new RunError('The file would hold more than the limit of 4 GB.');
        checksum = crc32(bytes, checksum);
        yield bytes;
      }
    }
    end = dataStart;
    const deflate = createDeflateRaw({ level: LEVEL, chunkSize: 256 * 1024 });
    for await (const block of pipeline(Readable.from(measured()), deflate, () => {})) await put(block, end);
    const manner = fields([2, VERSION], [2, 0], [2, DEFLATED], [2, 0], [2, FIRST_DAY]);
    const sizes = fields([4, checksum], [4, end - dataStart], [4, size], [2, name.length], [2, 0]);
    await put(Buffer.concat([fields([4, 0x04034b50]), manner, sizes, Buffer.from(name)]), start);
    const place = fields([2, 0], [2, 0], [2, 0], [4, 0], [4, start]);
    return Buffer.concat([fields([4, 0x02014b50], [2, VERSION]), manner, sizes, place, Buffer.from(name)]);
  }

  try {
    const records: Buffer[] = [];
    for (const [name, texts] of Object.entries(entries)) records.push(await putEntry(name, texts));
    const [directory, count] = [Buffer.concat(records), records.length];
    const last = fields([4, 0x06054b50], [4, 0], [2, count], [2, count], [4, directory.length], [4, end], [2, 0]);
    await put(Buffer.concat([directory, last]), end);
  } finally {
    await file.close();
  }
}
