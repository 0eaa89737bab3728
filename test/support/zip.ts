import { Readable } from 'node:stream';
import { crc32, deflateRawSync } from 'node:zlib';

/** Little-endian numbers, each given as its width and its value. */
const fields = (...pairs) =>
  Buffer.concat(
    pairs.map(([width, value]) => Buffer.from(new BigUint64Array([BigInt(value)]).buffer).subarray(0, width)),
  );

/**
 * An archive of `{name: content}` or of `[name, content]` pairs. A name may be bytes. In the place of a content,
 * `{content, ...}` also sets the entry's `method`, `flags`, `crc`, `size` or `mode`.
 */
export function zip(files, { zip64 = false } = {}) {
  const [parts, directory] = [[], []];
  let offset = 0;
  for (const [name, given] of Array.isArray(files) ? files : Object.entries(files)) {
    const settings = given.content === undefined ? { content: given } : given;
    const [content, nameBytes] = [Buffer.from(settings.content), Buffer.from(name)];
    const { method = 8, flags = 0, crc = crc32(content), size = content.length, mode = 0o100644 } = settings;
    const packed = method === 8 ? deflateRawSync(content) : content;
    const wide = zip64 ? fields([2, 1], [2, 24], [8, size], [8, packed.length], [8, offset]) : Buffer.alloc(0);
    const narrow = (value) => [4, zip64 ? 0xffffffff : value];
    const start = fields([2, 45], [2, flags], [2, method], [4, 0x5c210000], [4, crc]);
    const sizes = fields(narrow(packed.length), narrow(size), [2, nameBytes.length], [2, wide.length]);
    const local = Buffer.concat([fields([4, 0x04034b50]), start, sizes, nameBytes, wide, packed]);
    const place = fields([6, 0], [4, mode * 2 ** 16], narrow(offset));
    directory.push(Buffer.concat([fields([4, 0x02014b50], [2, 0x31e]), start, sizes, place, nameBytes, wide]));
    parts.push(local);
    offset += local.length;
  }
  const [count, listing] = [directory.length, Buffer.concat(directory)];
  const wideEnd = Buffer.concat([
    fields(
      [4, 0x06064b50],
      [8, 44],
      [2, 45],
      [2, 45],
      [8, 0],
      [8, count],
      [8, count],
      [8, listing.length],
      [8, offset],
    ),
    fields([4, 0x07064b50], [4, 0], [8, offset + listing.length], [4, 1]),
  ]);
  const end = fields([4, 0x06054b50], [4, 0], [2, count], [2, count], [4, listing.length], [4, offset], [2, 0]);
  return Buffer.concat([...parts, listing, ...(zip64 ? [wideEnd] : []), end]);
}

/** The bytes as the file `/t`. */
export function inMemory(bytes) {
  const read = (_, { start, end }) => Readable.from([bytes.subarray(start, end)]);
  return {
    fileSystem: { prefix: '', read, stat: async () => undefined },
    path: '/t',
    shown: 't',
    size: bytes.length,
    modified: 0,
  };
}
