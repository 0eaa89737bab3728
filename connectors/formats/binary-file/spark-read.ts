import { schemaDdl } from '../../../core/kit.ts';
import { loadFiles, type SparkReader, type SparkStreamReader } from '../../files/cluster/read/reader.ts';
import { columnsOf, FILE_COLUMNS } from './columns.ts';

const INPUT = { format: 'binaryFile', schema: schemaDdl(FILE_COLUMNS) };

export const reader: SparkReader = {
  async scan({ schema }, files, fields, cluster) {
    const all = columnsOf(schema);
    const from = await loadFiles(files, INPUT, cluster);
    return [{ files, from, columns: fields.map((field) => `${from}.${all[field]}`) }];
  },
};

export const streamReader: SparkStreamReader = {
  follows: [],
  async scan({ schema, load }) {
    return {
      from: await load({ ...INPUT, columns: FILE_COLUMNS.map(({ name }) => name) }),
      columns: columnsOf(schema),
    };
  },
};
