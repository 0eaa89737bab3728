// Spark's own reader passes over what a guessed schema lacks. So tasks read the texts, and Spark's SQL converts them.

import { BIGINT, changeInSpark, isNested, numbered, STRING } from '../../../core/kit.ts';
import type { TaskReader } from '../../files/cluster/read/reader.ts';
import type { WantedColumn } from '../../files/read/reader.ts';
import { convertText, guarded } from '../conversion/text-spark.ts';
import type { XmlReadPlan } from './read.ts';
import { xmlCalls } from './task.ts';
import { asTexts } from './texts.ts';

/** Tasks give the columns from the names of folders, the file, the line, and the texts. */
function layoutOf(wanted: readonly WantedColumn[]) {
  const given = wanted.filter(({ partitionColumn }) => partitionColumn);
  const stored = wanted.filter(({ partitionColumn }) => !partitionColumn);
  return { given, stored, constantTypes: [...given.map(({ type }) => type), STRING] };
}

export const reader: TaskReader<XmlReadPlan> = {
  async calls(plan, files, wanted) {
    const { given, stored, constantTypes } = layoutOf(wanted);
    return xmlCalls(files, plan.textsOf(stored.map(({ position }) => position)), constantTypes, (file) => [
      ...given.map(({ partitionColumn }) => partitionColumn!.values.get(file) ?? null),
      // A guard takes the column `file` for a URL.
      `file:${encodeURIComponent(file.shown)}`,
    ]);
  },

  conversion({ found, origin, reading: { options } }, wanted) {
    const { given, stored, constantTypes } = layoutOf(wanted);
    const conversion = { origin, options };
    const columns = wanted.map((column) => {
      if (column.partitionColumn) return `c${given.indexOf(column)}`;
      const { name, type } = found[column.position]!;
      return changeInSpark(`c${given.length + 2 + stored.indexOf(column)}`, type, {
        appliesTo: (inner) => !isNested(inner) && inner.kind !== 'string',
        change: (text, leaf, path) =>
          guarded(convertText(text, leaf, conversion), text, leaf, [name, ...path].join('.'), conversion),
      });
    });
    const place = `concat(c${given.length}, ', line ', c${given.length + 1})`;
    return {
      types: [...constantTypes, BIGINT, ...stored.map(({ type }) => asTexts(type))],
      select: (rows) => `SELECT ${numbered(columns)} FROM (SELECT *, ${place} AS file FROM (${rows}))`,
    };
  },
};
