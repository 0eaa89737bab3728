import type { Datum, Row } from '../../../core/kit.ts';
import {
  type AvroDecoder,
  type AvroJulian,
  avroDecoder,
  ByteReader,
  INT,
  JobError,
  messageOf,
  parseAvroSchema,
  RunError,
  type Schema,
  typedNull,
} from '../../../core/kit.ts';
import { unreadable } from '../../files/read/file-text.ts';
import type { DataFile } from '../../files/read/listing.ts';
import type { FileRequest, ReadPlanner, Scan } from '../../files/read/reader.ts';
import type { Footer } from '../parquet/footer.ts';
import { indexOfName } from '../typed/names.ts';
import { planTypedRead } from '../typed/read.ts';
import { storedValue } from '../typed/values-duckdb.ts';
import { ContainerReader, type Header } from './container.ts';

export const MISMATCH = 'AVRO_INCOMPATIBLE_READ_TYPE';
const BATCH_ROWS = 2048;
const BATCH_BYTES = 4 * 1024 * 1024;

interface Columns {
  readonly schema: Schema;
  readonly columns: readonly AvroDecoder[];
}

export type AvroFile = Footer & Columns & { readonly header: Header; readonly julian: AvroJulian };

export const planRead: ReadPlanner = async (files, reading, extent) => {
  const known = new Map<string, Columns>();
  const plan = await planTypedRead<AvroFile>(files, reading, extent, {
    mismatch: MISMATCH,
    async describe(file) {
      const header = await readHeader(file);
      const julian = julianOf(header, reading.context.timeZone);
      const key = JSON.stringify([julian, header.schema]);
      if (!known.has(key)) known.set(key, columnsOf(file, header, julian));
      return { file, header, julian, ...known.get(key)! };
    },
    scanAlike,
  });
  return { ...plan, fetchesItself: true };
};

/** The rows of one file: a 0, and then the columns at these positions. */
export async function* readColumns(
  file: DataFile,
  positions: readonly number[],
  julian: AvroJulian,
): AsyncGenerator<Row[]> {
  const header = await readHeader(file);
  yield* batches([{ file, header, julian, ...columnsOf(file, header, julian) }], positions);
}

async function readHeader(file: DataFile): Promise<Header> {
  const stream = file.fileSystem.read(file.path, undefined, file);
  try {
    return await new ContainerReader(stream[Symbol.asyncIterator]()).header();
  } catch (error) {
    throw unreadable(file, error);
  } finally {
    stream.destroy();
  }
}

/** Where the file names no zone, Spark takes that of the machine which reads it. */
function julianOf({ metadata }: Header, timeZone: string): AvroJulian {
  const entry = (key: string) => metadata.get(`org.apache.spark.${key}`);
  const isOld = entry('legacyDateTime') !== undefined || /^[12]\./.test(entry('version') ?? '');
  return isOld && { zone: entry('timeZone') ?? timeZone };
}

function columnsOf(file: DataFile, header: Header, julian: AvroJulian): Columns {
  try {
    const root = parseAvroSchema(header.schema);
    if (root.kind !== 'record') throw new Error(`it holds values of type ${root.kind}, and only records make rows`);
    const { fields } = root;
    const columns = fields.map(({ type }) => avroDecoder(type, julian));
    return { columns, schema: fields.map(({ name }, index) => ({ name, type: columns[index]!.type })) };
  } catch (error) {
    throw unreadable(file, error);
  }
}

/** Stores the wanted columns with the types that the files give them. SQL then makes them those of the source. */
async function scanAlike(group: readonly AvroFile[], schema: Schema, request: FileRequest): Promise<Scan> {
  const { fields, database } = request;
  const first = group[0]!;
  const positions: number[] = [];
  const columns = fields.map((field) => {
    const { name, type } = schema[field]!;
    const position = indexOfName(first.schema, name, schema);
    if (position < 0) return typedNull(type);
    if (!positions.includes(position)) positions.push(position);
    const target = { file: first.file, column: name, emit: database.emit, mismatch: MISMATCH };
    return storedValue(`f${positions.indexOf(position)}`, first.columns[position]!, type, target);
  });
  const types = positions.map((position) => first.schema[position]!.type);
  const table = await database.load([INT, ...types], batches(group, positions));
  const names = ['file_index', ...positions.map((_, index) => `f${index}`)];
  return { files: group.map(({ file }) => file), columns, from: `${table} AS stored(${names.join(', ')})` };
}

/** Rows of a file's index, and then the columns at these positions. */
async function* batches(group: readonly AvroFile[], positions: readonly number[]): AsyncGenerator<Row[]> {
  for (const [index, { file, header, columns }] of group.entries()) {
    const slots = columns.map((_, position) => positions.indexOf(position) + 1);
    const stream = file.fileSystem.read(file.path, undefined, file);
    let [records, bytes] = [0, 0];
    let batch: Row[] = [];
    try {
      const container = new ContainerReader(stream[Symbol.asyncIterator]());
      if (!(await container.header()).marker.equals(header.marker)) throw new Error('it was replaced during the run');
      for await (const block of container.blocks(header)) {
        const reader = new ByteReader(block.bytes);
        reader.expect(block.count);
        bytes += block.bytes.length;
        for (let left = block.count; left > 0; left--) {
          const row = new Array<Datum>(positions.length + 1);
          // Columns that nobody wants land in the first slot, and are written over.
          for (let column = 0; column < slots.length; column++) row[slots[column]!] = columns[column]!.read(reader);
          row[0] = index;
          records++;
          if (batch.push(row) < BATCH_ROWS && bytes < BATCH_BYTES) continue;
          yield batch;
          [batch, bytes] = [[], 0];
        }
        if (!reader.done) throw new Error('a block is damaged: it holds more than its records');
      }
    } catch (cause) {
      if (cause instanceof JobError) throw cause;
      throw new RunError(`Cannot read ${file.shown} after ${records} records: ${messageOf(cause)}.`, { cause });
    } finally {
      stream.destroy();
    }
    if (batch.length > 0) yield batch;
  }
}
