import * as z from 'zod';
import { SpecError } from '../../../core/kit.ts';
import type { SourceOptions } from '../../files/read/options.ts';
import type { FileSettings } from '../../files/write/writer.ts';
import type { OptionsOf } from '../shared-options.ts';

const ITEM_TYPES = [
  'text',
  'byte',
  'short',
  'int',
  'long',
  'vint',
  'vlong',
  'float',
  'double',
  'boolean',
  'bytes',
  'null',
  'map',
] as const;

/** A Writable, as options name it. */
export type WritableType = (typeof ITEM_TYPES)[number] | 'array';

// YAML reads a bare null as no value.
const named = <const Names extends readonly [string, ...string[]]>(names: Names) =>
  z.preprocess((name) => (name === null ? 'null' : name), z.enum(names)).optional();

const itemType = named(ITEM_TYPES).describe("the Writable of an array's items, which Hadoop does not store.");

export const readPairs = { itemType };

export const writePairs = {
  keyType: named([...ITEM_TYPES, 'array']).describe('the Writable of the keys. By default it is inferred.'),
  valueType: named([...ITEM_TYPES, 'array']).describe('the Writable of the values. By default it is inferred.'),
  itemType,
  compressionType: z
    .enum(['block', 'record'])
    .optional()
    .describe('whether many records are compressed together, as by default, or each value alone.'),
};

export type PairOptions = SourceOptions & OptionsOf<typeof readPairs>;
export type PairSettings = FileSettings & OptionsOf<typeof writePairs>;

export const HADOOP_CODECS = ['snappy', 'deflate', 'gzip', 'bzip2', 'lz4', 'zstd'] as const;

/** What the formats that hold an RDD, and no columns, refuse. */
export const withoutColumns = {
  faults: ({ schema }: SourceOptions) => [
    !!schema?.length && 'These files hold an RDD, which has no schema. Give it to a toDF step.',
  ],
  check({ partitionBy }: FileSettings): void {
    if (partitionBy.length > 0) throw new SpecError('"partitionBy" needs columns, but these files hold an RDD.');
  },
  checkColumns(): never {
    throw new SpecError('These files hold the elements of an RDD, but this dataset is a DataFrame.', {
      hint: 'Turn it into an RDD with the step `rdd`, or write Parquet.',
    });
  },
};
