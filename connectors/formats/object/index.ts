import { defineFormat } from '../format.ts';
import { HADOOP_CODECS, withoutColumns } from '../sequence-file/options.ts';

export const object = defineFormat({
  name: 'object',
  title: 'An object file',
  extensions: ['objects'],
  layout: { kind: 'container', codecs: HADOOP_CODECS },
  source: {
    options: {},
    faults: withoutColumns.faults,
    columns: [],
    local: async () => (await import('../sequence-file/splits.ts')).planSplits('read objects'),
    cluster: { by: 'elements' },
  },
  sink: {
    options: {},
    check: withoutColumns.check,
    checkColumns: withoutColumns.checkColumns,
    elements: async () => (await import('./write.ts')).objectWriter,
  },
});
