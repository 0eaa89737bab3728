import { isTimestamp, lowerRowToJson, vectorToArray, withVectors } from '../../../core/kit.ts';
import type { SparkWriter } from '../../files/cluster/write/writer.ts';
import { sparkTimeText, timePatterns, withTimePatterns } from '../conversion/time-text.ts';
import { copyLines, copyWriter } from '../copy-writer.ts';
import type { JsonSettings } from './options.ts';

export const localWriter = copyWriter((columns, settings: JsonSettings, emit) => {
  const { ignoreNullFields = true } = settings;
  const values = columns.map((column) => column.sql);
  const line = withTimePatterns(columns, settings, (chosen) =>
    lowerRowToJson(values, columns, emit, { ...chosen, ignoreNullFields, vectorsAsLists: true }),
  );
  return copyLines(line, settings);
});

export const sparkWriter: SparkWriter = (columns, settings: JsonSettings) => {
  const { lineSep = '\n', ignoreNullFields = true } = settings;
  const { dateFormat, ...timestamps } = timePatterns(settings, 'SSSSSS');
  return {
    columns: columns.map((column) => ({
      name: column.name,
      sql: isTimestamp(column.type)
        ? sparkTimeText(column, columns, settings)
        : withVectors(column.sql, column.type, vectorToArray),
    })),
    options: { ...timestamps, ...(dateFormat && { dateFormat }), lineSep, ignoreNullFields: String(ignoreNullFields) },
  };
};
