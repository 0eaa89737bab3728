import { parquetMetadataAsync, parquetSchema, type SchemaElement, type SchemaTree } from 'hyparquet';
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

/** How DuckDB's reader gives a value, where that is not how the engine holds its type. */
export type Quirk = 'cast' | 'zoned' | 'nanoseconds' | 'unwrapped';

/** A file's column, or a part of one: Spark's type for it, and how it is stored. */
export interface Stored {
  readonly type: DataType;
  readonly quirk?: Quirk;
  /** An instant in nanoseconds. */
  readonly fine?: boolean;
  /** An array's element, a map's key and value, or a struct's fields. */
  readonly children?: readonly Stored[];
  /** Set if it cannot be read. That is an error only when a query asks for it. */
  readonly obstacle?: string;
}

export interface Footer {
  readonly file: DataFile;
  readonly schema: Schema;
  readonly columns: readonly Stored[];
}

/** A type in the JSON that Spark leaves in the footer. Only that tells an interval from a number. */
type SparkType =
  | string
  | {
      fields?: { name: string; type: SparkType }[];
      elementType?: SparkType;
      keyType?: SparkType;
      valueType?: SparkType;
    };

const SPARK_SCHEMA_KEY = 'org.apache.spark.sql.parquet.row.metadata';

export async function readFooter(file: DataFile): Promise<Footer> {
  const slice = async (start: number, end?: number) => new Uint8Array(await readRange(file, { start, end })).buffer;
  try {
    if (file.size < 12) throw new Error('it is too short');
    const options = { initialFetchSize: 64 * 1024, geoparquet: false };
    const metadata = await parquetMetadataAsync({ byteLength: file.size, slice }, options);
    const sparkSchema = metadata.key_value_metadata?.find(({ key }) => key === SPARK_SCHEMA_KEY)?.value;
    const { type, children } = struct(parquetSchema(metadata), sparkSchema ? JSON.parse(sparkSchema) : undefined);
    return { file, schema: type.fields, columns: children };
  } catch (cause) {
    if (cause instanceof JobError) throw cause;
    throw new RunError(`${file.shown} is not a Parquet file, or is cut short or damaged: ${messageOf(cause)}`, {
      errorClass: 'CANNOT_READ_FILE_FOOTER',
      cause,
    });
  }
}

const nested = (spark: SparkType | undefined) => (typeof spark === 'object' ? spark : {});
const array = (element: Stored): Stored => ({ type: arrayOf(element.type), children: [element] });
const unreadable = (obstacle: string): Stored => ({ type: BINARY, obstacle });

function struct(node: SchemaTree, spark?: SparkType) {
  const children = node.children.map((child) =>
    field(child, nested(spark).fields?.find(({ name }) => name === child.element.name)?.type),
  );
  const fields = children.map(({ type }, index) => ({ name: node.children[index]!.element.name, type }));
  return { type: structOf(fields), children };
}

function field(node: SchemaTree, spark?: SparkType): Stored {
  const repeated = node.element.repetition_type === 'REPEATED';
  return repeated ? array(single(node, nested(spark).elementType)) : single(node, spark);
}

/** Follows the backward-compatibility rules of Parquet's LogicalTypes.md for lists and maps. */
function single(node: SchemaTree, spark?: SparkType): Stored {
  const { element, children } = node;
  const [inner] = children;
  if (!inner) return interval(spark) ?? primitive(element);
  const annotation = element.logical_type?.type ?? element.converted_type;
  if (annotation === 'VARIANT' || spark === 'variant') return unreadable('a variant');
  if (annotation === 'LIST') {
    const isElement = inner.children.length !== 1 || ['array', `${element.name}_tuple`].includes(inner.element.name);
    const { elementType } = nested(spark);
    return array(isElement ? single(inner, elementType) : field(inner.children[0]!, elementType));
  }
  if ((annotation === 'MAP' || annotation === 'MAP_KEY_VALUE') && inner.children.length === 2) {
    const key = field(inner.children[0]!, nested(spark).keyType);
    const value = field(inner.children[1]!, nested(spark).valueType);
    return { type: mapOf(key.type, value.type), children: [key, value] };
  }
  // Of a repeated group with one field, DuckDB gives the field alone.
  const unwrapped = element.repetition_type === 'REPEATED' && children.length === 1;
  return { ...struct(node, spark), quirk: unwrapped ? 'unwrapped' : undefined };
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
