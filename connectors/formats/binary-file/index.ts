import { SpecError, sameName, sameType, schemaDdl } from '../../../core/kit.ts';
import { defineFormat } from '../format.ts';
import { FILE_COLUMNS } from './columns.ts';

export const binaryFile = defineFormat({
  name: 'binaryFile',
  title: 'A binary file',
  extensions: [],
  layout: { kind: 'container', codecs: ['uncompressed'] },
  source: {
    options: {},
    faults: ({ schema = [] }) =>
      schema.map(({ name, type }) => {
        const own = FILE_COLUMNS.find((column) => sameName(column.name, name));
        return own && !sameType(own.type, type) && `The columns of binaryFile are ${schemaDdl(FILE_COLUMNS)}.`;
      }),
    columns: FILE_COLUMNS,
    takesArchivesWhole: true,
    local: async () => (await import('./read.ts')).planRead,
    cluster: {
      by: 'spark',
      reader: async () => (await import('./spark-read.ts')).reader,
      stream: async () => (await import('./spark-read.ts')).streamReader,
    },
  },
  sink: {
    options: {},
    check() {
      throw new SpecError('As in Spark, binaryFile can only be read.', {
        hint: 'Write Parquet, which holds binary columns.',
      });
    },
  },
});
