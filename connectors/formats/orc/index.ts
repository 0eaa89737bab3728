import { defineFormat } from '../format.ts';
import { readStoredColumns } from '../shared-options.ts';

export const orc = defineFormat({
  name: 'orc',
  title: 'ORC',
  extensions: ['orc'],
  layout: { kind: 'container', codecs: ['snappy', 'zstd'] },
  source: {
    options: readStoredColumns,
    columns: 'stored',
    cluster: {
      by: 'spark',
      reader: async () => (await import('./spark-read.ts')).reader,
      stream: async () => (await import('../typed/spark-read.ts')).typedStreamReader('orc'),
    },
  },
  sink: { options: {}, spark: async () => (await import('../typed/spark-write.ts')).typedWriter() },
});
