import { type DataType, type Schema, structOf, typeName, unpackBlock, zoneOf } from '../../../../core/kit.ts';
import { loadCompressor } from '../../../codecs/blocks.ts';
import {
  ATTRIBUTE,
  COMPRESSIONS,
  type Compression,
  FOOTER,
  ITEMS,
  KINDS,
  type Kind,
  MAGIC,
  POSTSCRIPT,
  PROLEPTIC_CALENDAR,
  SPARK_TYPE,
  STORED_AS,
  STRIPE,
  TYPE,
} from '../layout.ts';
import { encodeMessage } from '../protobuf.ts';
import { Statistics } from './statistics.ts';
import { CHUNK_SIZE, packChunks } from './streams.ts';
import { GROUP_ROWS, lengthOf, partsOf, StripeWriter } from './stripe.ts';

const FILE_VERSION = [0, 12];
/** A program with no number of its own among ORC's writers tells which bugs it lacks by a version of Java's. */
const WRITER_VERSION = 9;
/** A stripe is also the work of one task of a reader, so it ends at this many rows however small they are. */
const STRIPE_ROWS = 2 ** 20;

const NO_BYTES = new Uint8Array(0);

export interface OrcSettings {
  readonly compression: Exclude<Compression, 'lzo'>;
  /** A stripe ends with the block that takes it to this size. */
  readonly stripeBytes: number;
  readonly timeZone: string;
}

/** The bytes of a file that holds the rows of these column blocks. */
export async function* orcBytes(
  schema: Schema,
  blocks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  { compression, stripeBytes, timeZone }: OrcSettings,
): AsyncGenerator<Buffer> {
  const codec = compression === 'zlib' ? 'raw-deflate' : compression;
  const compress = codec === 'uncompressed' ? undefined : await loadCompressor(codec);
  const root = structOf(schema);
  const types = flattened(root);
  const totals = types.map(() => new Statistics());
  const encodeEach = (all: readonly Statistics[]) => all.map((statistics, id) => statistics.encode(types[id]!));
  const stripes: Buffer[] = [];
  const stripeStatistics: Buffer[] = [];
  let offset = MAGIC.length;

  function* finish(writer: StripeWriter): Generator<Buffer> {
    const { rows, index, data, footer, statistics } = writer.finish();
    const pieces = [...index, ...data, ...footer];
    stripes.push(
      encodeMessage({
        [STRIPE.offset]: offset,
        [STRIPE.indexLength]: lengthOf(index),
        [STRIPE.dataLength]: lengthOf(data),
        [STRIPE.footerLength]: lengthOf(footer),
        [STRIPE.rows]: rows,
      }),
    );
    stripeStatistics.push(encodeMessage({ [ITEMS]: encodeEach(statistics) }));
    for (const [id, total] of totals.entries()) total.merge(statistics[id]!);
    offset += lengthOf(pieces);
    yield* pieces;
  }

  yield Buffer.from(MAGIC);
  let stripe = new StripeWriter(root, compress);
  for await (const block of blocks) {
    const { length, columns } = unpackBlock(block);
    stripe.write({ length, validity: NO_BYTES, cells: NO_BYTES, heap: NO_BYTES, children: columns });
    if (stripe.length < stripeBytes && stripe.rows < STRIPE_ROWS) continue;
    yield* finish(stripe);
    stripe = new StripeWriter(root, compress);
  }
  if (stripe.rows > 0) yield* finish(stripe);

  const statistics = packChunks(encodeMessage({ [ITEMS]: stripeStatistics }), compress);
  const footer = packChunks(
    encodeMessage({
      [FOOTER.headerLength]: MAGIC.length,
      [FOOTER.contentLength]: offset,
      [FOOTER.stripes]: stripes,
      [FOOTER.types]: types.map((type, id) => encodeType(type, id, timeZone)),
      [FOOTER.rows]: totals[0]!.values,
      [FOOTER.statistics]: encodeEach(totals),
      [FOOTER.rowIndexStride]: GROUP_ROWS,
      [FOOTER.calendar]: PROLEPTIC_CALENDAR,
      [FOOTER.software]: 'tsspark',
    }),
    compress,
  );
  const postscript = encodeMessage({
    [POSTSCRIPT.footerLength]: lengthOf(footer),
    [POSTSCRIPT.compression]: COMPRESSIONS.indexOf(compression),
    [POSTSCRIPT.chunkSize]: CHUNK_SIZE,
    [POSTSCRIPT.version]: FILE_VERSION,
    [POSTSCRIPT.statisticsLength]: lengthOf(statistics),
    [POSTSCRIPT.writerVersion]: WRITER_VERSION,
    [POSTSCRIPT.magic]: MAGIC,
  });
  yield Buffer.concat([...statistics, ...footer, postscript, Buffer.of(postscript.length)]);
}

/** A type and all its parts, in the order of their ids. */
const flattened = (type: DataType): DataType[] => [type, ...partsOf(type).flatMap(flattened)];

function encodeType(type: DataType, id: number, timeZone: string): Buffer {
  let next = id + 1;
  const children = partsOf(type).map((part) => {
    const child = next;
    next += flattened(part).length;
    return child;
  });
  const needsName = type.kind in STORED_AS || type.kind === 'timestamp';
  return encodeMessage({
    [TYPE.kind]: KINDS.indexOf(kindOf(type, timeZone)),
    [TYPE.children]: children,
    ...(type.kind === 'struct' && { [TYPE.names]: type.fields.map(({ name }) => name) }),
    ...(type.kind === 'decimal' && { [TYPE.precision]: type.precision, [TYPE.scale]: type.scale }),
    ...(needsName && {
      [TYPE.attributes]: encodeMessage({ [ATTRIBUTE.key]: SPARK_TYPE, [ATTRIBUTE.value]: typeName(type) }),
    }),
  });
}

/**
 * ORC's plain timestamp is a time of day, which Spark places in its JVM's zone. Outside UTC that zone cannot be
 * guessed, so the type for instants is taken, which older readers lack.
 */
function kindOf({ kind }: DataType, timeZone: string): Kind {
  if (kind === 'timestamp' && zoneOf(timeZone) !== 0) return 'instant';
  return kind === 'void' ? 'int' : (STORED_AS[kind] ?? (kind as Kind));
}
