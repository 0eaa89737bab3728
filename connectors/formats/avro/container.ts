import { randomBytes } from 'node:crypto';
import { BLOCK_LIMIT, ByteReader, ByteWriter, MAX_BLOCK_BYTES, OutOfBytes, RunError } from '../../../core/kit.ts';
import { checkCodec, compressorOf, decompressorOf, type WrittenCodec } from './codecs.ts';

// A container file is a header and then blocks of records. Each of them ends in the file's own random marker.

const MAGIC = Buffer.from('Obj\x01', 'latin1');
const MARKER_BYTES = 16;

export interface Header {
  readonly metadata: ReadonlyMap<string, string>;
  readonly schema: string;
  readonly codec: string;
  readonly marker: Buffer;
}

export interface Block {
  readonly count: number;
  readonly bytes: Buffer;
}

/** Holds no more than a block at a time. */
export class ContainerReader {
  #pending: Buffer = Buffer.alloc(0);

  constructor(private readonly chunks: AsyncIterator<Buffer>) {}

  async header(): Promise<Header> {
    const header = await this.#next(parseHeader);
    if (!header) throw new Error('it is empty, and an Avro file has at least a header');
    return header;
  }

  async *blocks({ codec, marker }: Header): AsyncGenerator<Block> {
    const decompress = await decompressorOf(codec);
    for (;;) {
      const block = await this.#next((reader) => parseBlock(reader, marker));
      if (!block) return;
      yield { count: block.count, bytes: decompress(block.bytes) };
    }
  }

  /** Undefined at the end of the file. */
  async #next<Part>(parse: (reader: ByteReader) => Part): Promise<Part | undefined> {
    for (;;) {
      const reader = new ByteReader(this.#pending);
      try {
        const part = parse(reader);
        this.#pending = this.#pending.subarray(reader.position);
        return part;
      } catch (error) {
        if (!(error instanceof OutOfBytes)) throw error;
      }
      if (await this.#readMore()) continue;
      if (this.#pending.length === 0) return undefined;
      throw new Error('the file is cut short');
    }
  }

  /** Doubles what is pending, which keeps the work linear. Tells whether there was more. */
  async #readMore(): Promise<boolean> {
    const held = this.#pending.length;
    if (held > 2 * MAX_BLOCK_BYTES) throw new Error(`its header is larger than ${BLOCK_LIMIT}`);
    const pieces = [this.#pending];
    for (let size = held; size <= 2 * held; size += pieces.at(-1)!.length) {
      const { done, value } = await this.chunks.next();
      if (done) break;
      pieces.push(value);
    }
    this.#pending = Buffer.concat(pieces);
    return this.#pending.length > held;
  }
}

function parseHeader(reader: ByteReader): Header {
  if (!reader.fixed(MAGIC.length).equals(MAGIC)) throw new Error('it is not an Avro container file');
  const metadata = new Map<string, string>();
  reader.items(() => metadata.set(reader.string(), reader.bytes().toString()));
  const marker = Buffer.from(reader.fixed(MARKER_BYTES));
  const schema = metadata.get('avro.schema');
  const codec = metadata.get('avro.codec') ?? 'null';
  if (schema === undefined) throw new Error('its header has no schema');
  checkCodec(codec);
  return { metadata, schema, codec, marker };
}

function parseBlock(reader: ByteReader, marker: Buffer): Block {
  const [count, size] = [reader.int(), reader.int()];
  if (count < 0) throw new Error('a count is negative');
  if (size > MAX_BLOCK_BYTES) throw new Error(`a block is damaged, or larger than ${BLOCK_LIMIT}`);
  const bytes = reader.fixed(size);
  if (!reader.fixed(MARKER_BYTES).equals(marker)) throw new Error("a block is damaged: it lacks the file's marker");
  return { count, bytes };
}

/** The bytes of a file that holds these blocks. */
export async function* containerBytes(
  schema: string,
  codec: WrittenCodec,
  blocks: AsyncIterable<Block>,
): AsyncGenerator<Buffer> {
  const compress = await compressorOf(codec);
  const marker = randomBytes(MARKER_BYTES);
  const metadata = Object.entries({ 'avro.schema': schema, 'avro.codec': codec });
  const writer = new ByteWriter();
  writer.fixed(MAGIC);
  writer.int(metadata.length);
  for (const text of metadata.flat()) writer.string(text);
  writer.int(0);
  writer.fixed(marker);
  yield writer.take();
  for await (const { count, bytes } of blocks) {
    const stored = compress(bytes);
    if (Math.max(bytes.length, stored.length) > MAX_BLOCK_BYTES) {
      throw new RunError(`A row makes an Avro block larger than ${BLOCK_LIMIT}.`, { hint: 'Write Parquet.' });
    }
    writer.int(count);
    writer.bytes(stored);
    writer.fixed(marker);
    yield writer.take();
  }
}
