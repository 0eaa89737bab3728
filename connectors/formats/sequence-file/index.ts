import { SpecError } from '../../../core/kit.ts';
import { defineFormat } from '../format.ts';
import { HADOOP_CODECS, type PairSettings, readPairs, withoutColumns, writePairs } from './options.ts';

export const sequenceFile = defineFormat({
  name: 'sequenceFile',
  title: 'SequenceFile',
  extensions: ['seq'],
  layout: { kind: 'container', codecs: ['uncompressed', ...HADOOP_CODECS] },
  source: {
    options: readPairs,
    faults: withoutColumns.faults,
    columns: [],
    local: async () => (await import('./splits.ts')).planSplits('read sequence file'),
    cluster: { by: 'elements' },
  },
  sink: {
    options: writePairs,
    check(settings: PairSettings) {
      withoutColumns.check(settings);
      if (settings.compressionType && settings.compression === 'uncompressed')
        throw new SpecError('"compressionType" needs a codec.', { hint: 'Set "compression".' });
    },
    checkColumns: withoutColumns.checkColumns,
    elements: async () => (await import('./write.ts')).pairWriter,
  },
});
