import type { Readable } from 'node:stream';
import { JobError, messageOf, RunError } from '../../../core/kit.ts';
import { loadDecompressor, TooLarge, UnsupportedFeature } from '../../codecs/blocks.ts';
import { unreadable } from '../../files/read/file-text.ts';
import type { DataFile } from '../../files/read/listing.ts';
import type { ByteRange } from '../../stores/file-system.ts';
import { DataInput, EndOfData } from './data.ts';
import { CODECS, type Header, LIMIT, MAX_BYTES, readHeader, SYNC_ESCAPE, syncMark } from './header.ts';

const BATCH_RECORDS = 4096;
const BATCH_BYTES = 2 ** 20;

export type Decode<Item> = (key: DataInput, value: DataInput) => Item;

/** A file's bytes from some place on. It holds little more than the part that is being read. */
class Window {
  input = new DataInput(Buffer.alloc(0));
  readonly #stream: Readable;
  readonly #chunks: AsyncIterator<Buffer>;

  constructor(
    file: DataFile,
    private start: number,
  ) {
    this.#stream = file.fileSystem.read(file.path, { start }, file);
    this.#chunks = this.#stream[Symbol.asyncIterator]();
  }

  get position(): number {
    return this.start + this.input.position;
  }

  /** What `parse` gives, or undefined, with nothing consumed, if it needs more bytes than are held. */
  attempt<Part>(parse: (input: DataInput) => Part): Part | undefined {
    const { position } = this.input;
    try {
      return parse(this.input);
    } catch (error) {
      this.input.position = position;
      if (error instanceof EndOfData) return undefined;
      throw error;
    }
  }

  /** Doubles what is held, which keeps the work linear. Tells whether there was more. */
  async grow(): Promise<boolean> {
    const held = this.input.bytes.subarray(this.input.position);
    if (held.length > MAX_BYTES) throw new Error(`a record or a block is damaged, or larger than ${LIMIT}`);
    const pieces = [held];
    for (let added = 0; added <= held.length; added += pieces.at(-1)!.length) {
      const { done, value } = await this.#chunks.next();
      if (done) break;
      pieces.push(value);
    }
    this.start = this.position;
    this.input = new DataInput(Buffer.concat(pieces));
    return pieces.length > 1;
  }

  /** Moves to the next mark, and tells whether one starts before `end`. */
  async seek(mark: Buffer, end: number): Promise<boolean> {
    while (this.position < end && (await this.grow())) {
      const at = this.input.bytes.indexOf(mark);
      this.input.position = at < 0 ? Math.max(0, this.input.end - mark.length) : at;
      if (at >= 0) return this.position < end;
    }
    return false;
  }

  close(): void {
    this.#stream.destroy();
  }
}

/** Reads the records that follow the sync marks which start in a range. */
export class SequenceReader {
  /** Whether the records that were read are the last of the file. */
  reachedEnd = false;

  private constructor(
    private readonly file: DataFile,
    readonly header: Header,
    private readonly headerEnd: number,
  ) {}

  static async open(file: DataFile): Promise<SequenceReader> {
    const window = new Window(file, 0);
    try {
      while (await window.grow()) {
        const header = window.attempt(readHeader);
        if (header) return new SequenceReader(file, header, window.position);
      }
      throw new Error('it ends within its header, so it is cut short or is not a SequenceFile');
    } catch (error) {
      throw unreadable(file, error);
    } finally {
      window.close();
    }
  }

  async *records<Item>(decode: Decode<Item>, { start, end = Infinity }: ByteRange): AsyncGenerator<Item[]> {
    const inflate = await this.#inflater();
    const mark = syncMark(this.header);
    const next = this.header.inBlocks ? nextBlock : nextRecord;
    const unpack = this.header.inBlocks ? unpackBlock : unpackRecord;
    const window = new Window(this.file, Math.max(start, this.headerEnd));
    let [position, batchBytes] = [window.position, 0];
    let batch: Item[] = [];
    const counted: Inflate = (input) => {
      const plain = inflate(input);
      batchBytes += plain.end - plain.position;
      return plain;
    };
    try {
      if (start > 0 && !(await window.seek(mark, end))) return;
      for (;;) {
        position = window.position;
        const parts = window.input.done ? undefined : window.attempt((input) => next(input, mark));
        if (!parts && (await window.grow())) continue;
        if (!parts && !window.input.done) throw new Error('the file is cut short, or a length in it is damaged');
        this.reachedEnd = !parts;
        if (!parts || (parts.synced && position >= end)) break;
        unpack(parts.inputs, counted, (key, value) => batch.push(whole(decode, key, value)));
        if (batch.length < BATCH_RECORDS && batchBytes < BATCH_BYTES) continue;
        yield batch;
        [batch, batchBytes] = [[], 0];
      }
    } catch (cause) {
      if (cause instanceof JobError) throw unreadable(this.file, cause);
      throw new RunError(`Cannot read ${this.file.shown} at byte ${position}: ${messageOf(cause)}.`, { cause });
    } finally {
      window.close();
    }
    if (batch.length > 0) yield batch;
  }

  async #inflater(): Promise<Inflate> {
    const { codecClass } = this.header;
    if (codecClass === undefined) return (input) => input;
    const known = Object.values(CODECS).find(({ className }) => className === codecClass);
    if (!known) {
      throw new RunError(`Cannot read ${this.file.shown}: the codec ${codecClass} is not supported.`, {
        hint: "Write the file with Hadoop's default codec, or with gzip, bzip2, snappy, lz4 or zstd.",
      });
    }
    const decompress = await loadDecompressor(known.codec);
    return (input) => {
      // Hadoop's native codecs may write nothing at all for a NullWritable.
      if (input.done) return input;
      try {
        return new DataInput(decompress(input.take(input.end - input.position), MAX_BYTES));
      } catch (cause) {
        if (cause instanceof TooLarge) throw new Error(`compressed data grows past ${LIMIT}`, { cause });
        const fault = cause instanceof UnsupportedFeature ? 'is not supported' : 'is damaged';
        throw new Error(`the compressed data ${fault} (${messageOf(cause)})`, { cause });
      }
    };
  }
}

type Inflate = (input: DataInput) => DataInput;

/** A record or a block as it is stored. */
interface Stored {
  readonly synced: boolean;
  readonly inputs: readonly DataInput[];
}

function passMark(input: DataInput, mark: Buffer): void {
  if (!input.take(mark.length).equals(mark)) throw new Error('the file is damaged: a sync mark is wrong or missing');
}

/** A sync mark alone, or else the key and the value. */
function nextRecord(input: DataInput, mark: Buffer): Stored {
  const length = input.int();
  if (length === SYNC_ESCAPE) {
    input.position -= 4;
    passMark(input, mark);
    return { synced: true, inputs: [] };
  }
  const keyLength = input.int();
  if (length > MAX_BYTES) throw new Error(`a record is damaged, or larger than ${LIMIT}`);
  return { synced: false, inputs: [input.part(keyLength), input.part(length - keyLength)] };
}

function unpackRecord([key, value]: readonly DataInput[], inflate: Inflate, take: Decode<unknown>): void {
  if (key && value) take(key, inflate(value));
}

/** After a sync mark: the number of records, then the lengths of the keys, the keys, and the same for the values. */
function nextBlock(input: DataInput, mark: Buffer): Stored {
  passMark(input, mark);
  const { position } = input;
  input.vint();
  const count = new DataInput(input.bytes, position, input.position);
  return { synced: true, inputs: [count, ...Array.from({ length: 4 }, () => input.part(input.vint()))] };
}

function unpackBlock([count, ...packed]: readonly DataInput[], inflate: Inflate, take: Decode<unknown>): void {
  const parts = packed.map(inflate);
  const [keyLengths, keys, valueLengths, values] = parts as [DataInput, DataInput, DataInput, DataInput];
  for (let left = count!.vint(); left > 0; left--) take(keys.part(keyLengths.vint()), values.part(valueLengths.vint()));
  if (!parts.every(({ done }) => done)) throw new Error('a block is damaged: it holds more than its records');
}

function whole<Item>(decode: Decode<Item>, key: DataInput, value: DataInput): Item {
  const item = decode(key, value);
  if (!key.done || !value.done) throw new Error('a record holds more than its key and its value');
  return item;
}
