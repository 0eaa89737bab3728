import type { Column } from '../../../../core/kit.ts';
import type { DataFile } from '../../../files/read/listing.ts';
import { Damage } from '../faults.ts';
import { ENCODING, ENCODINGS, STREAM, STREAMS, STRIPE_FOOTER } from '../layout.ts';
import type { Message } from '../protobuf.ts';
import { Input, MAX_METADATA_BYTES, metadataTooLarge, readExactly, type Unpack, unpackMessage } from './chunks.ts';
import { IntegerRuns } from './integer-runs.ts';
import type { Stripe } from './tail.ts';
import type { OrcColumn } from './types.ts';

/** To read past a gap of this size costs less than another request. */
const SMALL_GAP = 256 * 1024;
/** The most that the wanted streams of one stripe may take as they are stored. Writers aim at 64 to 256 MB for all. */
const MAX_STRIPE_BYTES = 2 ** 30;

type StreamName = Exclude<keyof typeof STREAMS, 'rowIndex'>;

/** Gives the next values of a column. They last until the next call. */
export type Decoder = (count: number) => Column;

interface Extent {
  readonly key: string;
  readonly start: number;
  readonly end: number;
}

const keyOf = (column: number, kind: number) => `${column} ${kind}`;

const idsIn = ({ id, children }: OrcColumn): number[] => [id, ...children.flatMap(idsIn)];

/** The streams of some columns of one stripe, held as they are stored, and unpacked only as they are read. */
export class StripeStreams {
  /** The zone of the program that wrote it. */
  readonly timeZone: string | undefined;
  readonly #encodings: readonly Message[];

  static async read(file: DataFile, stripe: Stripe, root: OrcColumn, unpack: Unpack): Promise<StripeStreams> {
    const footerStart = stripe.offset + stripe.indexLength + stripe.dataLength;
    if (stripe.footerLength > MAX_METADATA_BYTES) throw metadataTooLarge();
    const footer = unpackMessage(await readExactly(file, footerStart, footerStart + stripe.footerLength), unpack);
    const ids = new Set(idsIn(root));
    const wanted: Extent[] = [];
    let end = stripe.offset;
    for (const stream of footer.messages(STRIPE_FOOTER.streams)) {
      const [column, kind] = [stream.number(STREAM.column) ?? 0, stream.number(STREAM.kind) ?? 0];
      const start = end;
      end += stream.number(STREAM.length) ?? 0;
      if (ids.has(column) && kind < STREAMS.rowIndex) wanted.push({ key: keyOf(column, kind), start, end });
    }
    if (end > footerStart) throw new Damage('a stream lies outside its stripe');
    return new StripeStreams(footer, await readExtents(file, wanted), unpack);
  }

  private constructor(
    footer: Message,
    private readonly stored: ReadonlyMap<string, Buffer>,
    private readonly unpack: Unpack,
  ) {
    this.timeZone = footer.text(STRIPE_FOOTER.timeZone) || undefined;
    this.#encodings = footer.messages(STRIPE_FOOTER.encodings);
  }

  has({ id }: OrcColumn, name: StreamName): boolean {
    return Boolean(this.stored.get(keyOf(id, STREAMS[name]))?.length);
  }

  /** A writer may leave out a stream that is empty. */
  input({ id }: OrcColumn, name: StreamName): Input {
    return new Input(this.unpack(this.stored.get(keyOf(id, STREAMS[name])) ?? Buffer.alloc(0)));
  }

  integers(column: OrcColumn, name: StreamName, sign: 'signed' | 'unsigned'): IntegerRuns {
    const version = this.#encoding(column).kind >= ENCODINGS.directV2 ? 2 : 1;
    return new IntegerRuns(this.input(column, name), version, sign === 'signed');
  }

  /** Undefined for a column with no dictionary. */
  dictionarySize(column: OrcColumn): number | undefined {
    const { kind, size } = this.#encoding(column);
    return kind === ENCODINGS.dictionary || kind === ENCODINGS.dictionaryV2 ? size : undefined;
  }

  #encoding({ id }: OrcColumn): { kind: number; size: number } {
    const stated = this.#encodings[id];
    const kind = stated?.number(ENCODING.kind) ?? 0;
    if (!stated || kind > ENCODINGS.dictionaryV2) throw new Damage('a column has no known encoding');
    return { kind, size: stated.number(ENCODING.dictionarySize) ?? 0 };
  }
}

/** Reads neighbours in one request. */
async function readExtents(file: DataFile, extents: readonly Extent[]): Promise<Map<string, Buffer>> {
  if (extents.reduce((bytes, { start, end }) => bytes + end - start, 0) > MAX_STRIPE_BYTES) {
    throw new Error(`the columns of one stripe take more than the limit of ${MAX_STRIPE_BYTES / 2 ** 30} GB`);
  }
  const requests: Extent[][] = [];
  for (const extent of extents) {
    const last = requests.at(-1);
    if (last && extent.start - last.at(-1)!.end <= SMALL_GAP) last.push(extent);
    else requests.push([extent]);
  }
  const stored = new Map<string, Buffer>();
  for (const request of requests) {
    const first = request[0]!.start;
    const bytes = await readExactly(file, first, request.at(-1)!.end);
    for (const { key, start, end } of request) stored.set(key, bytes.subarray(start - first, end - first));
  }
  return stored;
}
