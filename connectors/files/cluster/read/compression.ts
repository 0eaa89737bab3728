import type { StreamCodec } from '../../../codecs/streams.ts';
import { CODEC_TITLES } from '../../read/file-codec.ts';
import { codecOf, readBytes, readRange } from '../../read/file-text.ts';
import type { DataFile } from '../../read/listing.ts';
import { mapFiles } from '../../read/reader.ts';
import { beyondSpark } from './reader.ts';

/** The codec that Spark takes a file for, by the end of its name. */
const SPARK_CODECS = new Map<string | undefined, StreamCodec>([
  ['gz', 'gzip'],
  ['zst', 'zstd'],
  ['zstd', 'zstd'],
  ['bz2', 'bzip2'],
  ['deflate', 'zlib'],
  ['snappy', 'hadoop-snappy'],
  ['lz4', 'hadoop-lz4'],
]);

/** Spark goes by a file's name, and tsspark by its content. */
export async function checkCompression(files: readonly DataFile[], signal: AbortSignal): Promise<void> {
  await mapFiles(files, async (file) => {
    if (file.size === 0) return;
    const [codec, named] = [await codecOf(file), SPARK_CODECS.get(/\.(\w+)$/.exec(file.path)?.[1])];
    if (codec !== named) throw beyondSpark(file, mismatch(codec, named));
    // Hadoop takes a file of its own framing for whole wherever it is cut. Reading it here names the fault.
    if (codec?.startsWith('hadoop') && !(await endsWithChunk(file))) for await (const _ of readBytes(file, signal));
  });
}

function mismatch(codec: StreamCodec | undefined, named: StreamCodec | undefined): string {
  const [extension] = [...SPARK_CODECS].find(([, known]) => known === (codec ?? named)) ?? [];
  const title = CODEC_TITLES[(codec ?? named)!];
  if (!extension) return `they lack the codec ${title}`;
  return `a file must end in .${extension} if it is compressed with ${title}, and only then`;
}

/** More than a chunk takes, unless Hadoop's buffer was made larger. */
const TAIL_BYTES = 320 * 1024;
/** A smaller number is too likely to occur by chance in packed bytes. */
const SHORTEST_CHUNK = 1024;

/** Whether a length near the end of the file counts just the bytes after it, as that of the last chunk does. */
async function endsWithChunk(file: DataFile): Promise<boolean> {
  const tail = await readRange(file, { start: Math.max(0, file.size - TAIL_BYTES) });
  // A block of no bytes may follow.
  const end = tail.length >= 4 && tail.readUInt32BE(tail.length - 4) === 0 ? tail.length - 4 : tail.length;
  for (let at = end - 4 - SHORTEST_CHUNK; at >= 0; at--) if (tail.readUInt32BE(at) === end - at - 4) return true;
  return false;
}
