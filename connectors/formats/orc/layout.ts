// The numbers of ORC's specification, https://orc.apache.org/specification/ORCv1/. A file is the magic, stripes of
// rows, their statistics, a footer, a postscript, and the length of that. A stripe is streams, and then its own footer.

import type { DataType } from '../../../core/kit.ts';

export const MAGIC = 'ORC';

/** In the order of their numbers. */
export const COMPRESSIONS = ['uncompressed', 'zlib', 'snappy', 'lzo', 'lz4', 'zstd', 'brotli'] as const;
export type Compression = (typeof COMPRESSIONS)[number];

/** Each compressed chunk starts with its length, doubled, and with 1 added if it was left as it is. */
export const CHUNK_HEADER = 3;

/** In the order of their numbers. */
export const KINDS = [
  ...['boolean', 'tinyint', 'smallint', 'int', 'bigint', 'float', 'double', 'string', 'binary', 'timestamp'],
  ...['array', 'map', 'struct', 'union', 'decimal', 'date', 'varchar', 'char', 'instant', 'geometry', 'geography'],
] as const;
export type Kind = (typeof KINDS)[number];

export const STREAMS = { present: 0, data: 1, length: 2, dictionary: 3, secondary: 5, rowIndex: 6 } as const;
export const ENCODINGS = { direct: 0, dictionary: 1, directV2: 2, dictionaryV2: 3 } as const;
export const PROLEPTIC_CALENDAR = 2;

/** The attribute in which Spark names a type that ORC lacks. */
export const SPARK_TYPE = 'spark.sql.catalyst.type';

/** How Spark stores those types. */
export const STORED_AS: Partial<Record<DataType['kind'], Kind>> = {
  timestamp_ntz: 'bigint',
  dayTime: 'bigint',
  yearMonth: 'int',
};

/** Timestamps count seconds from 2015. */
export const EPOCH_SECONDS = 1_420_070_400;

// The fields of each message.

export const POSTSCRIPT = {
  footerLength: 1,
  compression: 2,
  chunkSize: 3,
  version: 4,
  statisticsLength: 5,
  writerVersion: 6,
  magic: 8000,
} as const;

export const FOOTER = {
  headerLength: 1,
  contentLength: 2,
  stripes: 3,
  types: 4,
  rows: 6,
  statistics: 7,
  rowIndexStride: 8,
  writer: 9,
  encryption: 10,
  calendar: 11,
  software: 12,
} as const;

export const TYPE = { kind: 1, children: 2, names: 3, precision: 5, scale: 6, attributes: 7 } as const;
export const ATTRIBUTE = { key: 1, value: 2 } as const;
export const ENCRYPTION = { variants: 3 } as const;
export const ENCRYPTION_VARIANT = { root: 1 } as const;
export const STRIPE = { offset: 1, indexLength: 2, dataLength: 3, footerLength: 4, rows: 5 } as const;
export const STRIPE_FOOTER = { streams: 1, encodings: 2, timeZone: 3 } as const;
export const STREAM = { kind: 1, column: 2, length: 3 } as const;
export const ENCODING = { kind: 1, dictionarySize: 2 } as const;
export const INDEX_ENTRY = { positions: 1, statistics: 2 } as const;

/** The field of each message that has only one, such as a row index. */
export const ITEMS = 1;

export const STATISTICS = {
  values: 1,
  integer: 2,
  double: 3,
  string: 4,
  boolean: 5,
  decimal: 6,
  date: 7,
  binary: 8,
  timestamp: 9,
  hasNull: 10,
} as const;

/** A long string has a bound in place of the value. */
export const RANGE = { minimum: 1, maximum: 2, sum: 3, lowerBound: 4, upperBound: 5 } as const;
export const TIME_RANGE = { minimumUtc: 3, maximumUtc: 4, minimumNanos: 5, maximumNanos: 6 } as const;
