import { containsType, type DataType, isNested } from '../../../core/kit.ts';
import { defineFormat } from '../format.ts';
import { readLines, readValues, writeLines, writeValues } from '../shared-options.ts';
import { type JsonSettings, writeJson } from './options.ts';

const hasUnprintableKeys = (type: DataType) =>
  type.kind === 'map' && (isNested(type.key) || type.key.kind === 'binary');

export const json = defineFormat({
  name: 'json',
  title: 'JSON',
  extensions: ['json', 'jsonl', 'ndjson'],
  layout: { kind: 'lines' },
  source: {
    options: { ...readLines, ...readValues },
    columns: 'inferred',
    local: async () => (await import('./read.ts')).planRead,
    cluster: {
      by: 'spark',
      reader: async () => (await import('./spark-read.ts')).reader,
      stream: async () => (await import('./spark-read.ts')).streamReader,
    },
  },
  sink: {
    options: { ...writeJson, ...writeValues, ...writeLines },
    remedy: (type) => (containsType(type, hasUnprintableKeys) ? "Cast the map's keys to string." : undefined),
    printsElements: ({ ignoreNullFields, dateFormat, timestampFormat, timestampNTZFormat }: JsonSettings) =>
      ignoreNullFields || dateFormat || timestampFormat || timestampNTZFormat ? undefined : 'json',
    local: async () => (await import('./write.ts')).localWriter,
    spark: async () => (await import('./write.ts')).sparkWriter,
  },
});
