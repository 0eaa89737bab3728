import { isUtf8 } from 'node:buffer';
import { addAbortSignal } from 'node:stream';
import type { Details } from '../../../core/kit.ts';
import { JobError, messageOf, RunError, SpecError, unlessAborted } from '../../../core/kit.ts';
import { TooLarge, UnsupportedFeature } from '../../codecs/faults.ts';
import type { StreamCodec } from '../../codecs/streams.ts';
import { type ByteRange, SMALL_READ } from '../../stores/file-system.ts';
import { encodingOf, MARKED_BYTES } from './encoding-marks.ts';
import { CODEC_TITLES, codecByHead, TELLING_BYTES } from './file-codec.ts';
import { hasInvalidBytes, markInvalidUtf8, markReplacements } from './invalid-bytes.ts';
import type { DataFile } from './listing.ts';
import { malformed } from './reader.ts';

/** Text is decoded in pieces so small that they, and the records cut from them, die young. */
const PIECE = 32 * 1024;

export function unreadable(file: DataFile, cause: unknown): RunError {
  if (cause instanceof RunError) {
    const { message, ...details } = cause.diagnostics[0]!;
    return new RunError(`Cannot read ${file.shown}: ${message}`, { ...details, cause });
  }
  return new RunError(`Cannot read ${file.shown}: ${messageOf(cause)}.`, { cause });
}

export async function readRange(file: DataFile, range: ByteRange): Promise<Buffer> {
  const { start, end = Infinity } = range;
  const blocks: Buffer[] = [];
  try {
    if (file.fileSystem.readSmall && end - start <= SMALL_READ)
      return await file.fileSystem.readSmall(file.path, { start, end });
    for await (const block of file.fileSystem.read(file.path, range, file)) blocks.push(block);
  } catch (error) {
    throw unreadable(file, error);
  }
  return Buffer.concat(blocks);
}

const codecs = new WeakMap<DataFile, StreamCodec | undefined>();

/** Undefined for plain text. */
export async function codecOf(file: DataFile, head?: Buffer): Promise<StreamCodec | undefined> {
  if (head || !codecs.has(file))
    codecs.set(file, codecByHead(file, head ?? (await readRange(file, { start: 0, end: TELLING_BYTES }))));
  return codecs.get(file);
}

/** The file's bytes, unpacked if need be, or a range of them as they are stored. */
export async function* readBytes(file: DataFile, signal: AbortSignal, range?: ByteRange): AsyncGenerator<Buffer> {
  signal.throwIfAborted();
  // Opening is most of the cost of a tiny file. One byte more than its size shows that it has not grown.
  const tiny = !range && file.size <= PIECE;
  const head = tiny ? await unlessAborted(readRange(file, { start: 0, end: file.size + 1 }), signal) : undefined;
  const whole = head && head.length <= file.size ? head : undefined;
  const codec = range ? undefined : await unlessAborted(codecOf(file, whole), signal);
  if (codec) return yield* unpack(file, codec, signal);
  if (whole) {
    if (whole.length > 0) yield whole;
    return;
  }
  try {
    yield* addAbortSignal(signal, file.fileSystem.read(file.path, range, file));
  } catch (error) {
    signal.throwIfAborted();
    throw unreadable(file, error);
  }
  signal.throwIfAborted();
}

async function* unpack(file: DataFile, codec: StreamCodec, signal: AbortSignal): AsyncGenerator<Buffer> {
  const { BytesAfterPadding, unpacked } = await import('../../codecs/streams.ts');
  try {
    for await (const block of unpacked(codec, {
      size: file.size,
      read: (start) => readBytes(file, signal, { start }),
    })) {
      signal.throwIfAborted();
      yield block;
    }
  } catch (cause) {
    signal.throwIfAborted();
    if (cause instanceof JobError) throw cause;
    const hint = 'The file is damaged, or was joined with padding. Compress its data again.';
    if (cause instanceof BytesAfterPadding) throw unreadable(file, new RunError(`${cause.message}.`, { hint }));
    const isSound = cause instanceof UnsupportedFeature || cause instanceof TooLarge;
    const fault = `the ${CODEC_TITLES[codec]} file is ${isSound ? 'not supported' : 'cut short or damaged'}`;
    throw new RunError(`Cannot read ${file.shown}: ${fault} (${messageOf(cause)}).`, { cause });
  }
}

export const namesUtf8 = (encoding = 'utf8'): boolean => /^utf-?8$/i.test(encoding);

interface Decoder {
  /** Without bytes, it gives what is left at the end. `valid` is false if marks, or else U+FFFD, stand for bad bytes. */
  decode(bytes?: Buffer): { text: string; valid: boolean };
}

function utf8Decoder(): Decoder {
  let held: Buffer = Buffer.alloc(0);
  return {
    decode(more) {
      const bytes = more && held.length > 0 ? Buffer.concat([held, more]) : (more ?? held);
      let end = bytes.length;
      if (more) {
        // The last character may go on in the next block.
        while (end > bytes.length - 3 && (bytes[end - 1] ?? 0) >> 6 === 0b10) end--;
        end = (bytes[end - 1] ?? 0) >= 0xc0 ? end - 1 : bytes.length;
      }
      held = bytes.subarray(end);
      const whole = bytes.subarray(0, end);
      const valid = isUtf8(whole);
      return { text: valid ? whole.toString() : markInvalidUtf8(whole), valid };
    },
  };
}

/** iconv lets half a surrogate pair pass, and drops half a character at the end. */
function utf16Decoder(bigEndian: boolean): Decoder {
  let held: Buffer = Buffer.alloc(0);
  return {
    decode(more) {
      const bytes = Buffer.concat(more ? [held, more] : [held]);
      let end = bytes.length - (bytes.length % 2);
      // The first half of a pair waits for the second.
      if (more && (bytes[end - (bigEndian ? 2 : 1)] ?? 0) >> 2 === 0xd8 >> 2) end -= 2;
      held = bytes.subarray(end);
      const units = bytes.subarray(0, end);
      const lost = !more && held.length > 0 ? markReplacements('\ufffd') : '';
      const text = (bigEndian ? units.swap16() : units).toString('utf16le') + lost;
      return { text, valid: !hasInvalidBytes(text) };
    },
  };
}

async function decoderFor(encoding: string): Promise<Decoder> {
  if (namesUtf8(encoding)) return utf8Decoder();
  const byteOrder = /^utf-?16-?([lb]e)$/i.exec(encoding)?.[1];
  if (byteOrder) return utf16Decoder(byteOrder.toLowerCase() === 'be');
  const { default: iconv } = await import('iconv-lite');
  if (!iconv.encodingExists(encoding)) {
    throw new SpecError(`The encoding "${encoding}" is not known.`, {
      hint: 'Use a name such as UTF-8, UTF-16LE, windows-1252, ISO-8859-1, GBK or Shift_JIS.',
    });
  }
  const decoder = iconv.getDecoder(encoding, { stripBOM: false });
  return {
    decode(bytes) {
      const text = (bytes ? decoder.write(bytes) : decoder.end()) ?? '';
      const valid = !text.includes('\ufffd');
      return { text: valid ? text : markReplacements(text), valid };
    },
  };
}

/** The file's encoding, if its lines can be found from any byte on: it is not compressed, and CR and LF are bytes. */
export async function splittableEncoding(file: DataFile, stated = 'UTF-8'): Promise<string | undefined> {
  if (file.fileSystem.sequential || (await codecOf(file))) return undefined;
  const encoding = encodingOf(await readRange(file, { start: 0, end: MARKED_BYTES }), stated);
  return (await decoderFor(encoding)).decode(Buffer.from('\r\n')).text === '\r\n' ? encoding : undefined;
}

export function countLineFeeds(text: string, start = 0, end = text.length): number {
  let count = 0;
  for (let at = text.indexOf('\n', start); at >= 0 && at < end; at = text.indexOf('\n', at + 1)) count++;
  return count;
}

/** Of any kind: LF, CR or both. */
export function countLineEnds(text: string): number {
  return countLineFeeds(text) + (text.includes('\r') ? (text.match(/\r(?!\n)/g)?.length ?? 0) : 0);
}

/** For `explain`, which names any encoding but the usual. */
export function encodingDetails(encodings: readonly string[]): Details {
  return encodings.every((name) => namesUtf8(name)) ? {} : { encoding: [...new Set(encodings)].join(', ') };
}

export interface Decoding {
  readonly options: { readonly encoding?: string; readonly rejects?: string };
  readonly context: { readonly signal: AbortSignal };
}

/**
 * A file's text in pieces, without its byte-order mark. Bytes that are not valid are an error, but with `rejects` are
 * marked where the decoder can go on. A range must be in the
 * encoding given and hold whole characters, and its lines are not counted.
 */
export class FileText implements AsyncIterable<string> {
  /** Known once the first piece is read. */
  encoding: string;

  constructor(
    private readonly file: DataFile,
    private readonly reading: Decoding,
    private readonly range?: ByteRange,
    /** The range's bytes, if its reader finds their exact bounds as it goes. */
    private readonly blocks?: AsyncIterable<Buffer>,
  ) {
    this.encoding = reading.options.encoding ?? 'UTF-8';
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<string> {
    const { file, reading, range } = this;
    let decoder: Decoder | undefined;
    let line = 1;
    let afterReturn = false;
    let started = (range?.start ?? 0) > 0;
    const checked = ({ text, valid }: ReturnType<Decoder['decode']>) => {
      if (afterReturn && text.startsWith('\n')) line--;
      if (text !== '') afterReturn = text.endsWith('\r');
      if (!valid && !(reading.options.rejects && hasInvalidBytes(text))) {
        const at = hasInvalidBytes(text) ? text.search(/\p{Surrogate}/u) : text.indexOf('\ufffd');
        throw this.invalid(line + countLineEnds(text.slice(0, at)));
      }
      if (!range) line += countLineEnds(text);
      const marked = !started && text.startsWith('\ufeff');
      started ||= text !== '';
      return marked ? text.slice(1) : text;
    };
    for await (const block of this.blocks ?? readBytes(file, reading.context.signal, range)) {
      if (!decoder) {
        if (!range) this.encoding = encodingOf(block, this.encoding);
        decoder = await decoderFor(this.encoding);
      }
      for (let at = 0; at < block.length; at += PIECE) yield checked(decoder.decode(block.subarray(at, at + PIECE)));
    }
    const rest = decoder && checked(decoder.decode());
    if (rest) yield rest;
  }

  private invalid(line: number): RunError {
    const hint = "Set `encoding` to the file's own, such as windows-1252, GBK or Shift_JIS.";
    return malformed(this.file, line, `the bytes are not valid ${this.encoding}.`, hint);
  }
}
