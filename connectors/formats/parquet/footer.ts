import type { ColumnChunk, CompressionCodec, FileMetaData, SchemaElement, SchemaTree } from 'hyparquet';
import { parquetMetadataAsync, parquetSchema } from 'hyparquet';
import {
  arrayOf,
  BIGINT,
  BINARY,
  BOOLEAN,
  DATE,
  type DataType,
  type DayTimeUnit,
  DOUBLE,
  decimal,
  FLOAT,
  INT,
  JobError,
  MAX_PRECISION,
  mapOf,
  messageOf,
  RunError,
  type Schema,
  SMALLINT,
  SPARK_SCHEMA_KEY,
  STRING,
  structOf,
  TIMESTAMP,
  TIMESTAMP_NTZ,
  TINYINT,
  VOID,
  type YearMonthUnit,
} from '../../../core/kit.ts';
import { readRange } from '../../files/read/file-text.ts';
import type { DataFile } from '../../files/read/listing.ts';
import { clashIn } from '../typed/names.ts';
import { entryOf, type Flaws, flawsOf, PLAIN_BOUNDS } from './flaws.ts';
import { slicedFile } from './layout.ts';

/** How DuckDB's reader gives a value, where that is not how the engine holds its type. */
export type Quirk = 'cast' | 'zoned' | 'nanoseconds' | 'unwrapped' | 'renamed';

/** A file's column, or a part of one: Spark's type for it, and how it is stored. */
export interface Stored {
  readonly type: DataType;
  readonly quirk?: Quirk;
  /** The field id that its writer gave it. */
  readonly id?: number;
  /** An instant in nanoseconds. */
  readonly fine?: boolean;
  readonly flaws?: Flaws;
  /** An array's element, a map's key and value, or a struct's fields. */
  readonly children?: readonly Stored[];
  /** Set if it cannot be read. That is an error only when a query asks for it. */
  readonly obstacle?: string;
}

export interface Footer {
  readonly file: DataFile;
  readonly schema: Schema;
  readonly columns: readonly Stored[];
  /** Where the format states it. */
  readonly rows?: number;
}

export interface ParquetFooter extends Footer {
  readonly rows: number;
  /** Of the footer, in bytes. */
  readonly length: number;
  readonly codecs: readonly CompressionCodec[];
  /** For each column, the positions of its leaves among those of the file. */
  readonly leaves: readonly (readonly number[])[];
}

/** What the chunks of each leaf column add to its type. */
type Leaves = ReadonlyMap<SchemaElement, Stored>;

/** A type in the JSON that Spark leaves in the footer. Only that tells an interval from a number. */
type SparkType =
  | string
  | {
      fields?: { name: string; type: SparkType }[];
      elementType?: SparkType;
      keyType?: SparkType;
      valueType?: SparkType;
    };

export async function readFooter(file: DataFile): Promise<ParquetFooter> {
  try {
    if (file.size < 12) throw new Error('it is too short');
    const options = { initialFetchSize: 64 * 1024, geoparquet: false, parsers: PLAIN_BOUNDS };
    return { file, ...describe(await parquetMetadataAsync(slicedFile(file), options)) };
  } catch (cause) {
    if (cause instanceof JobError) throw cause;
    const errorClass = 'CANNOT_READ_FILE_FOOTER';
    if ((await readRange(file, { start: Math.max(0, file.size - 4) })).toString() === 'PARE') {
      throw new RunError(`${file.shown} is an encrypted Parquet file, which cannot be read.`, { errorClass });
    }
    const fault = `is not a Parquet file, or is cut short or damaged: ${messageOf(cause)}`;
    throw new RunError(`${file.shown} ${fault}`, { errorClass, cause });
  }
}

const leavesOf = ({ element, children }: SchemaTree): SchemaElement[] =>
  children.length > 0 ? children.flatMap(leavesOf) : element.type ? [element] : [];

function describe(metadata: FileMetaData): Omit<ParquetFooter, 'file'> {
  const root = parquetSchema(metadata);
  const groups = metadata.row_groups.map(({ columns }) => columns);
  const elements = root.children.map(leavesOf);
  const leaves = new Map<SchemaElement, Stored>();
  const positions = elements.map((own) =>
    own.map((element) => {
      const position = leaves.size;
      const chunks = groups.flatMap((group) => group[position] ?? []);
      leaves.set(element, leaf(element, chunks, metadata));
      return position;
    }),
  );
  const sparkSchema = entryOf(metadata, SPARK_SCHEMA_KEY)?.value;
  const { type, children } = struct(root, leaves, sparkSchema ? JSON.parse(sparkSchema) : undefined);
  return {
    schema: type.fields,
    columns: children,
    leaves: positions,
    length: metadata.metadata_length,
    rows: metadata.row_groups.reduce((rows, group) => rows + Number(group.num_rows), 0),
    codecs: [...new Set(groups.flat().flatMap((chunk) => chunk.meta_data?.codec ?? []))],
  };
}

function leaf(element: SchemaElement, chunks: readonly ColumnChunk[], metadata: FileMetaData): Stored {
  const stored = primitive(element);
  if (chunks.some((chunk) => chunk.crypto_metadata)) return { ...stored, obstacle: 'encrypted values' };
  return { ...stored, flaws: flawsOf(element, stored.type, chunks, metadata) };
}

const nested = (spark: SparkType | undefined) => (typeof spark === 'object' ? spark : {});
const array = (element: Stored): Stored => ({ type: arrayOf(element.type), children: [element] });
const unreadable = (obstacle: string): Stored => ({ type: BINARY, obstacle });

function struct(node: SchemaTree, leaves: Leaves, spark?: SparkType) {
  const children = node.children.map(
    (child): Stored => ({
      ...field(child, leaves, nested(spark).fields?.find(({ name }) => name === child.element.name)?.type),
      id: child.element.field_id,
    }),
  );
  const fields = children.map(({ type }, index) => ({ name: node.children[index]!.element.name, type }));
  return { type: structOf(fields), children };
}

function field(node: SchemaTree, leaves: Leaves, spark?: SparkType): Stored {
  const repeated = node.element.repetition_type === 'REPEATED';
  return repeated ? array(single(node, leaves, nested(spark).elementType)) : single(node, leaves, spark);
}

/** Follows the backward-compatibility rules of Parquet's LogicalTypes.md for lists and maps. */
function single(node: SchemaTree, leaves: Leaves, spark?: SparkType): Stored {
  const { element, children } = node;
  const [inner] = children;
  if (!inner) return interval(spark) ?? leaves.get(element) ?? unreadable('a group with no fields');
  const annotation = element.logical_type?.type ?? element.converted_type;
  if (annotation === 'VARIANT' || spark === 'variant') return unreadable('a variant');
  if (annotation === 'LIST') {
    const isElement = inner.children.length !== 1 || ['array', `${element.name}_tuple`].includes(inner.element.name);
    const { elementType } = nested(spark);
    return array(isElement ? single(inner, leaves, elementType) : field(inner.children[0]!, leaves, elementType));
  }
  if ((annotation === 'MAP' || annotation === 'MAP_KEY_VALUE') && inner.children.length === 2) {
    const key = field(inner.children[0]!, leaves, nested(spark).keyType);
    const value = field(inner.children[1]!, leaves, nested(spark).valueType);
    return { type: mapOf(key.type, value.type), children: [key, value] };
  }
  const stored = struct(node, leaves, spark);
  // Of a repeated group with one field, DuckDB gives the field alone.
  if (element.repetition_type === 'REPEATED' && children.length === 1) return { ...stored, quirk: 'unwrapped' };
  // It tells fields that differ only in case apart in another way than the engine does.
  return { ...stored, quirk: clashIn(stored.type.fields) ? 'renamed' : undefined };
}

function interval(spark?: SparkType): Stored | undefined {
  const [, start, end = start] = /^interval (\w+)(?: to (\w+))?$/.exec(typeof spark === 'string' ? spark : '') ?? [];
  if (!start) return undefined;
  return start === 'year' || start === 'month'
    ? { type: { kind: 'yearMonth', start, end: end as YearMonthUnit } }
    : { type: { kind: 'dayTime', start: start as DayTimeUnit, end: end as DayTimeUnit } };
}

const ANNOTATED: Readonly<Record<string, Stored>> = {
  STRING: { type: STRING },
  UTF8: { type: STRING },
  ENUM: { type: STRING },
  JSON: { type: STRING, quirk: 'cast' },
  UUID: { type: STRING, quirk: 'cast' },
  TIME: { type: STRING, quirk: 'cast' },
  TIME_MILLIS: { type: STRING, quirk: 'cast' },
  TIME_MICROS: { type: STRING, quirk: 'cast' },
  DATE: { type: DATE },
  // These two predate the flag that says whether a timestamp is an instant. They are instants.
  TIMESTAMP_MILLIS: { type: TIMESTAMP, quirk: 'cast' },
  TIMESTAMP_MICROS: { type: TIMESTAMP, quirk: 'cast' },
  INT_8: { type: TINYINT },
  INT_16: { type: SMALLINT },
  UINT_8: { type: SMALLINT, quirk: 'cast' },
  UINT_16: { type: INT, quirk: 'cast' },
  UINT_32: { type: BIGINT, quirk: 'cast' },
  UINT_64: { type: decimal(20, 0), quirk: 'cast' },
  FLOAT16: { type: FLOAT },
  NULL: { type: VOID, quirk: 'cast' },
  INTERVAL: unreadable("Parquet's own interval"),
  GEOMETRY: unreadable('a geometry'),
  GEOGRAPHY: unreadable('a geography'),
};

const PHYSICAL: Readonly<Record<string, DataType>> = {
  BOOLEAN,
  INT32: INT,
  INT64: BIGINT,
  INT96: TIMESTAMP,
  FLOAT,
  DOUBLE,
};

function primitive(element: SchemaElement): Stored {
  const logical = element.logical_type;
  if (logical?.type === 'TIMESTAMP') {
    if (logical.isAdjustedToUTC) return { type: TIMESTAMP, quirk: 'zoned', fine: logical.unit === 'NANOS' };
    return { type: TIMESTAMP_NTZ, quirk: logical.unit === 'NANOS' ? 'nanoseconds' : undefined };
  }
  if (logical?.type === 'DECIMAL' || element.converted_type === 'DECIMAL') {
    const { precision = 0, scale = 0 } = logical?.type === 'DECIMAL' ? logical : element;
    return precision > MAX_PRECISION
      ? unreadable(`a decimal of ${precision} digits`)
      : { type: decimal(precision, scale) };
  }
  const annotation =
    logical?.type === 'INTEGER'
      ? `${logical.isSigned ? '' : 'U'}INT_${logical.bitWidth}`
      : (logical?.type ?? element.converted_type);
  return ANNOTATED[annotation ?? ''] ?? { type: PHYSICAL[element.type ?? ''] ?? BINARY };
}
