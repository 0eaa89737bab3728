import { quoteText, schemaDdl } from '../../../core/kit.ts';
import { FILE_PATH, loadFiles, type SparkReader, type SparkStreamReader } from '../../files/cluster/read/reader.ts';
import { urlStart } from '../../files/read/file-metadata.ts';
import { groupAlike } from '../../files/read/reader.ts';
import { columnsOf, FILE_COLUMNS } from './columns.ts';

const INPUT = { format: 'binaryFile', schema: schemaDdl(FILE_COLUMNS) };

export const reader: SparkReader = {
  async scan({ schema }, files, fields, cluster) {
    const all = columnsOf(schema);
    const scans = groupAlike(files, ({ fileSystem }) => fileSystem.prefix).map(async (group) => {
      const from = await loadFiles(group, INPUT, cluster);
      // Spark may reach the files by another URL than the one in the spec.
      const path = `concat(${quoteText(urlStart(group[0]!.fileSystem))}, ${FILE_PATH})`;
      return { files: group, from, columns: fields.map((field) => (all[field] === 'path' ? path : all[field]!)) };
    });
    return Promise.all(scans);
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
