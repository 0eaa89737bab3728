import { containsType, type DataType } from '../../../core/kit.ts';
import { defineFormat } from '../format.ts';
import { readStoredColumns } from '../shared-options.ts';

const isEmptyStruct = (type: DataType) => type.kind === 'struct' && type.fields.length === 0;

export const parquet = defineFormat({
  name: 'parquet',
  title: 'Parquet',
  extensions: ['parquet'],
  layout: { kind: 'container', codecs: ['snappy', 'gzip', 'zstd', 'lz4_raw'] },
  source: {
    options: readStoredColumns,
    columns: 'stored',
    rereadable: true,
    local: async () => (await import('./read.ts')).planRead,
    cluster: {
      by: 'spark',
      reader: async () => (await import('./spark-read.ts')).reader,
      stream: async () => (await import('./spark-read.ts')).streamReader,
    },
  },
  sink: {
    options: {},
    remedy: (type) => (containsType(type, isEmptyStruct) ? 'Drop the empty struct.' : undefined),
    local: async () => (await import('./write.ts')).localWriter,
    spark: async () => (await import('./write.ts')).sparkWriter,
  },
});
