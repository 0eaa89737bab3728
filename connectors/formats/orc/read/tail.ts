import { JobError, type Schema } from '../../../../core/kit.ts';
import { readRange, unreadable } from '../../../files/read/file-text.ts';
import type { DataFile } from '../../../files/read/listing.ts';
import { Damage } from '../faults.ts';
import {
  COMPRESSIONS,
  ENCRYPTION,
  ENCRYPTION_VARIANT,
  FOOTER,
  ITEMS,
  MAGIC,
  POSTSCRIPT,
  PROLEPTIC_CALENDAR,
  STRIPE,
} from '../layout.ts';
import { Message } from '../protobuf.ts';
import {
  MAX_METADATA_BYTES,
  metadataTooLarge,
  type Packing,
  readExactly,
  unpackerOf,
  unpackMessage,
} from './chunks.ts';
import { columnTree, type OrcColumn } from './types.ts';

/** One read of this many bytes finds most footers. */
const FIRST_READ = 16 * 1024;
const DEFAULT_CHUNK_SIZE = 256 * 1024;
/** A chunk's header has 23 bits for its length. */
const MAX_CHUNK_SIZE = 2 ** 23;

const ACID_COLUMNS = 'operation originaltransaction bucket rowid currenttransaction row';
const VERSIONS = ['', '0.11', '0.12'];
/** The draft of ORC 2, which differs only in its decimals. */
const DRAFT_VERSION = '1.9999';

/** How a file's values are written. Plain JSON. */
export interface Dialect extends Packing {
  /** Days before October 1582 are those of the Julian calendar. */
  readonly hybridCalendar: boolean;
  /** Decimals of up to 18 digits are runs of integers. */
  readonly decimalRuns: boolean;
}

export type Stripe = Readonly<Record<keyof typeof STRIPE, number>>;

/** What the end of a file says of it. */
export interface Tail {
  readonly file: DataFile;
  readonly schema: Schema;
  readonly columns: readonly OrcColumn[];
  readonly rows: number;
  readonly stripes: readonly Stripe[];
  readonly dialect: Dialect;
  /** Which program wrote it, and which of ORC's known bugs had been mended by then. */
  readonly writer: { readonly isJava: boolean; readonly version: number };
  readonly statistics: { readonly start: number; readonly end: number };
}

export const readTail = (file: DataFile): Promise<Tail> => parseTail(file).catch((error) => blame(file, error));

/** For each stripe, the statistics of each column by its id. Old files have none. */
export async function readStatistics({ file, dialect, statistics }: Tail): Promise<Message[][]> {
  if (statistics.end - statistics.start > MAX_METADATA_BYTES) return [];
  const list = unpackMessage(await readExactly(file, statistics.start, statistics.end), await unpackerOf(dialect));
  return list.messages(ITEMS).map((stripe) => stripe.messages(ITEMS));
}

export function blame(file: DataFile, error: unknown): never {
  throw error instanceof JobError ? error : unreadable(file, error);
}

async function parseTail(file: DataFile): Promise<Tail> {
  const { size } = file;
  const last = await readExactly(file, Math.max(0, size - FIRST_READ), size);
  const postscript = await findPostscript(file, last);
  const dialect = dialectOf(postscript);

  const footerEnd = size - 1 - last.at(-1)!;
  const footerStart = footerEnd - (postscript.number(POSTSCRIPT.footerLength) ?? 0);
  const statistics = { start: footerStart - (postscript.number(POSTSCRIPT.statisticsLength) ?? 0), end: footerStart };
  if (statistics.start < 0) throw new Damage('its footer is longer than the file');
  if (footerEnd - footerStart > MAX_METADATA_BYTES) throw metadataTooLarge();
  const lastStart = size - last.length;
  const stored =
    footerStart >= lastStart
      ? last.subarray(footerStart - lastStart, footerEnd - lastStart)
      : await readExactly(file, footerStart, footerEnd);
  const footer = unpackMessage(stored, await unpackerOf(dialect));
  return {
    file,
    ...columnsOf(footer),
    rows: footer.number(FOOTER.rows) ?? 0,
    stripes: stripesOf(footer, statistics.start),
    dialect: { ...dialect, hybridCalendar: footer.number(FOOTER.calendar) !== PROLEPTIC_CALENDAR },
    writer: { isJava: !footer.number(FOOTER.writer), version: postscript.number(POSTSCRIPT.writerVersion) ?? 0 },
    statistics,
  };
}

/** Hive 0.11 put the magic only at the start of the file. */
async function findPostscript(file: DataFile, last: Buffer): Promise<Message> {
  const start = last.length - 1 - last.at(-1)!;
  const bytes = last.subarray(Math.max(0, start), -1);
  if (start >= 0 && bytes.toString('latin1').endsWith(MAGIC)) return new Message(bytes);
  if (String(await readRange(file, { start: 0, end: MAGIC.length })) !== MAGIC)
    throw new Error('it is not an ORC file');
  try {
    const postscript = new Message(bytes);
    if (start > 0 && postscript.number(POSTSCRIPT.footerLength)) return postscript;
  } catch {
    // What stands at the end of a file that was cut short is no message at all.
  }
  throw new Damage('it has no footer, so it was cut short or is still being written');
}

function dialectOf(postscript: Message): Omit<Dialect, 'hybridCalendar'> {
  const version = postscript.numbers(POSTSCRIPT.version).join('.');
  if (![...VERSIONS, DRAFT_VERSION].includes(version)) throw new Error(`ORC version ${version} is not supported`);
  const number = postscript.number(POSTSCRIPT.compression) ?? 0;
  const compression = COMPRESSIONS[number];
  if (!compression) throw new Error(`ORC's codec number ${number} is not supported`);
  const chunkSize = Math.min(postscript.number(POSTSCRIPT.chunkSize) || DEFAULT_CHUNK_SIZE, MAX_CHUNK_SIZE);
  return { compression, chunkSize, decimalRuns: version === DRAFT_VERSION };
}

function columnsOf(footer: Message): Pick<Tail, 'schema' | 'columns'> {
  const variants = footer.message(FOOTER.encryption)?.messages(ENCRYPTION.variants) ?? [];
  const encrypted = variants.map((variant) => variant.number(ENCRYPTION_VARIANT.root) ?? 0);
  const { type, children, obstacle } = columnTree(footer.messages(FOOTER.types), encrypted);
  if (obstacle) throw new Error(`it holds ${obstacle}`);
  if (type.kind !== 'struct') throw new Error(`it holds values of type ${type.kind}, and only structs make rows`);
  if (type.fields.map(({ name }) => name.toLowerCase()).join(' ') === ACID_COLUMNS) {
    throw new Error('it is part of a Hive ACID table, and holds changes in place of rows. Export the table with Hive');
  }
  return { schema: type.fields, columns: children };
}

function stripesOf(footer: Message, end: number): Stripe[] {
  let [position, total] = [0, 0];
  const stripes = footer.messages(FOOTER.stripes).map((stated) => {
    const entries = Object.entries(STRIPE).map(([name, field]) => [name, stated.number(field) ?? 0]);
    const stripe: Stripe = Object.fromEntries(entries);
    if (stripe.offset < position) throw new Damage('its stripes overlap');
    position = stripe.offset + stripe.indexLength + stripe.dataLength + stripe.footerLength;
    total += stripe.rows;
    return stripe;
  });
  if (position > end) throw new Damage('a stripe lies outside the file');
  if (total !== (footer.number(FOOTER.rows) ?? 0)) throw new Damage('its stripes do not add up to its number of rows');
  return stripes;
}
