// A zip archive in any file system. yauzl parses its directory, and nothing of it is ever unpacked under its own name.

import { isUtf8 } from 'node:buffer';
import { pipeline, Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { crc32, createInflateRaw, inflateRawSync } from 'node:zlib';
import yauzl from 'yauzl';
import { JobError, messageOf, RunError } from '../../../core/kit.ts';
import type { ByteRange, FileSystem, FileVersion } from '../file-system.ts';

const MAX_ENTRIES = 100_000;
const MAX_NAME_BYTES = 1024;
/** An archive may expand to this many bytes, or to this many times its size if that is more. */
const FREE_EXPANSION = 100 * 2 ** 20;
const MAX_RATIO = 200;

const [STORED, DEFLATED] = [0, 8];
const OTHER_METHODS: Readonly<Record<number, string>> = {
  9: 'Deflate64',
  12: 'bzip2',
  14: 'LZMA',
  93: 'zstd',
  95: 'xz',
  98: 'PPMd',
};
const UTF8_FLAG = 0x800;
const UNIX_LINK = 0xa;

/** The directory is parsed in many small reads, which windows of this size serve. */
const WINDOW = 256 * 1024;
const KEPT_WINDOWS = 32;

export interface ArchiveFile extends FileVersion {
  readonly fileSystem: FileSystem;
  readonly path: string;
}

export type Entry = yauzl.Entry;

const damaged = (fault: string, cause?: unknown) =>
  new RunError(`the zip archive is cut short or damaged (${fault}).`, { cause });

/** Errors give the cause, and leave it to the caller to name the file. */
export class Archive {
  private constructor(
    private readonly zip: yauzl.ZipFile,
    private readonly reader: WindowedReader,
    /** The files by their names, which are separated by `/` and never lead upwards. */
    readonly entries: ReadonlyMap<string, Entry>,
  ) {}

  static async open(file: ArchiveFile): Promise<Archive> {
    const reader = new WindowedReader(file);
    try {
      const options = { autoClose: false, decodeStrings: false, validateEntrySizes: false };
      const zip = await yauzl.fromRandomAccessReaderPromise(reader, file.size, options);
      return new Archive(zip, reader, await readDirectory(zip));
    } catch (error) {
      if (/strong encryption/.test(messageOf(error))) throw encrypted();
      if (/multi-disk/.test(messageOf(error))) throw new RunError('it is one part of a split zip archive.');
      if (/signature not found/.test(messageOf(error))) throw new RunError('it is no zip archive, or is cut short.');
      throw explained(error);
    }
  }

  /** An entry's bytes. Its last block comes only once its size and checksum have proved right. */
  async *read(entry: Entry): AsyncGenerator<Buffer> {
    let [size, checksum] = [0, 0];
    let held: Buffer | undefined;
    for await (const block of this.readUnchecked(entry)) {
      size += block.length;
      if (size > entry.uncompressedSize) throw damaged('an entry holds more than its stated size');
      checksum = crc32(block, checksum);
      if (held) yield held;
      held = block;
    }
    if (size < entry.uncompressedSize) throw damaged('an entry holds less than its stated size');
    if (checksum !== entry.crc32) throw damaged("an entry's checksum is wrong");
    if (held) yield held;
  }

  /** An entry's bytes, of which a stored entry can skip the first. */
  async *readUnchecked(entry: Entry, skipped = 0): AsyncGenerator<Buffer> {
    checkReadable(entry);
    try {
      const { fileDataStart } = await this.zip.readLocalFileHeaderPromise(entry, { minimal: true });
      const packed = this.reader.range({ start: fileDataStart + skipped, end: fileDataStart + entry.compressedSize });
      if (isStored(entry) || entry.compressedSize === 0) return yield* packed;
      if (Math.max(entry.compressedSize, entry.uncompressedSize) <= WINDOW) {
        // Setting up streams would be most of the cost of a small entry.
        for await (const whole of packed) yield inflateRawSync(whole, { maxOutputLength: WINDOW + 1 });
        return;
      }
      // A fault reaches the loop through the last stream.
      yield* pipeline(Readable.from(packed), createInflateRaw({ chunkSize: WINDOW }), () => {});
    } catch (error) {
      throw explained(error);
    }
  }
}

export const isStored = (entry: Entry): boolean => entry.compressionMethod === STORED;

/** A fault of the disk or the server is not the archive's. */
function explained(error: unknown): unknown {
  const foreign = error instanceof JobError || (error as NodeJS.ErrnoException).syscall !== undefined;
  return foreign ? error : damaged(messageOf(error), error);
}

const encrypted = () => new RunError('it is encrypted.', { hint: 'Unpack the archive with its password first.' });

function checkReadable(entry: Entry): void {
  if (entry.isEncrypted()) throw encrypted();
  if (entry.externalFileAttributes >>> 28 === UNIX_LINK) throw new RunError('it is a link, which is never followed.');
  const method = entry.compressionMethod;
  if (method === STORED || method === DEFLATED) return;
  throw new RunError(`it is packed with ${OTHER_METHODS[method] ?? `method ${method}`}, which is not supported.`, {
    hint: 'Unpack the archive, or pack it again with deflate.',
  });
}

async function readDirectory(zip: yauzl.ZipFile): Promise<Map<string, Entry>> {
  if (zip.entryCount > MAX_ENTRIES) throw new RunError(`it has more than the limit of ${MAX_ENTRIES} entries.`);
  const entries = new Map<string, Entry>();
  let [packed, unpacked] = [0, 0];
  for await (const entry of zip.eachEntry()) {
    packed += entry.compressedSize;
    unpacked += entry.uncompressedSize;
    const name = nameOf(entry);
    if (name === undefined) continue;
    if (entries.has(name)) throw new RunError(`it has two entries named ${name}.`);
    entries.set(name, entry);
  }
  if (packed > zip.fileSize) throw damaged('its entries overlap');
  if (unpacked <= Math.max(FREE_EXPANSION, MAX_RATIO * zip.fileSize)) return entries;
  throw new RunError(
    `it would expand to ${Math.round(unpacked / 2 ** 20)} MB. The limit is ${MAX_RATIO} times its size, or ${FREE_EXPANSION / 2 ** 20} MB if that is more.`,
    { hint: 'If you trust it, unpack it, or pack it again with less compression.' },
  );
}

/** Undefined for a folder. macOS and Linux write UTF-8 without its flag, and CP437 is hardly ever valid UTF-8. */
function nameOf({ generalPurposeBitFlag, fileNameRaw, extraFields, uncompressedSize }: Entry): string | undefined {
  if (fileNameRaw.length > MAX_NAME_BYTES)
    throw new RunError(`the name of an entry is longer than the limit of ${MAX_NAME_BYTES} bytes.`);
  const flags = generalPurposeBitFlag | (isUtf8(fileNameRaw) ? UTF8_FLAG : 0);
  const written = yauzl.getFileNameLowLevel(flags, fileNameRaw, extraFields, false);
  if (written.endsWith('/') && uncompressedSize === 0) return undefined;
  const names = written.split('/').filter((name) => name !== '' && name !== '.');
  if (names.length > 0 && !names.includes('..')) return names.join('/');
  throw new RunError(`the name of its entry ${JSON.stringify(written)} leads out of the archive.`);
}

/** The latest of all archives, of which a source may have thousands. */
const windows: (Required<ByteRange> & { readonly file: ArchiveFile; readonly bytes: Promise<Buffer> })[] = [];

class WindowedReader extends yauzl.RandomAccessReader {
  constructor(private readonly file: ArchiveFile) {
    super();
  }

  override read(
    target: Buffer,
    offset: number,
    length: number,
    position: number,
    done: (error: Error | null, copied?: number) => void,
  ): void {
    this.#slice(position, position + length)
      .then((bytes) => done(null, bytes.copy(target, offset)))
      .catch(done);
  }

  async *range({ start, end }: Required<ByteRange>): AsyncGenerator<Buffer> {
    const { fileSystem, path } = this.file;
    if (end - start > WINDOW) yield* fileSystem.read(path, { start, end }, this.file);
    // A reader may change its blocks in place.
    else if (end > start) yield Buffer.from(await this.#slice(start, end));
  }

  async #slice(start: number, end: number): Promise<Buffer> {
    const { file } = this;
    if (end > file.size) throw damaged('it points past its own end');
    let window = windows.find((kept) => kept.file === file && kept.start <= start && end <= kept.end);
    if (!window) {
      const first = Math.max(0, Math.min(start, file.size - WINDOW));
      const range = { start: first, end: Math.min(file.size, Math.max(end, first + WINDOW)) };
      window = { ...range, file, bytes: buffer(file.fileSystem.read(file.path, range, file)) };
      if (windows.unshift(window) > KEPT_WINDOWS) windows.pop();
    }
    return (await window.bytes).subarray(start - window.start, end - window.start);
  }
}
