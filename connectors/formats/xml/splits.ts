// Spark's own reader passes over what a guessed schema lacks. So tasks read the texts, and Spark's SQL converts them.

import type { DataType, Row, TaskCall } from '../../../core/kit.ts';
import { changeInSpark, isNested, numbered, rowWire, STRING } from '../../../core/kit.ts';
import type { TaskReader } from '../../files/cluster/read/reader.ts';
import type { WantedColumn } from '../../files/read/reader.ts';
import { openTaskFile, type TaskFile, taskFileOf } from '../../files/read/task-file.ts';
import { convertText, guarded } from '../conversion/text-spark.ts';
import type { XmlOptions } from './options.ts';
import { fitted, type XmlReadPlan } from './read.ts';
import { XmlRecords } from './records.ts';
import { asTexts, rowReader } from './texts.ts';

/** Plain JSON. */
interface XmlSplit extends Pick<XmlReadPlan, 'found' | 'fitting'> {
  readonly file: TaskFile;
  readonly options: XmlOptions;
  /** Where the schema has each requested column, or -1 for one from the names of folders. */
  readonly positions: readonly number[];
  /** The wire line of a row with the values from the names of folders. */
  readonly constants: string;
}

const typesRead = (wanted: readonly WantedColumn[]) =>
  wanted.map(({ type, partitionColumn }) => (partitionColumn ? type : asTexts(type)));

export const reader: TaskReader<XmlReadPlan> = {
  async calls({ found, fitting, reading }, files, wanted): Promise<TaskCall[]> {
    const { rowTag, attributePrefix, valueTag, ignoreNamespace, ignoreSurroundingSpaces, encoding } = reading.options;
    const options = { path: [], rowTag, attributePrefix, valueTag, ignoreNamespace, ignoreSurroundingSpaces, encoding };
    const positions = wanted.map(({ partitionColumn, position }) => (partitionColumn ? -1 : position));
    const { write } = rowWire(typesRead(wanted));
    return files.map((file) => {
      const constants = write(wanted.map(({ partitionColumn }) => partitionColumn?.values.get(file) ?? null));
      const argument: XmlSplit = { file: taskFileOf(file), options, found, fitting, positions, constants };
      return { name: 'read xml', argument };
    });
  },

  conversion({ found, origin, reading: { options } }, wanted) {
    const conversion = { origin, options };
    const columns = wanted.map(({ partitionColumn, position }, index) => {
      if (partitionColumn) return `c${index}`;
      const { name, type } = found[position]!;
      return changeInSpark(`c${index}`, type, {
        appliesTo: (inner) => !isNested(inner) && inner.kind !== 'string',
        change: (text, leaf, path) =>
          guarded(convertText(text, leaf, conversion), text, leaf, [name, ...path].join('.'), conversion),
      });
    });
    return {
      types: [...typesRead(wanted), STRING],
      select: (rows) => `SELECT ${numbered(columns)} FROM (SELECT *, c${wanted.length} AS file FROM (${rows}))`,
    };
  },
};

/** After the columns comes the place of the row, spelt as a URL, which is what a guard takes it for. */
export async function* readXmlSplit(split: XmlSplit, types: readonly DataType[]): AsyncGenerator<Row[]> {
  const { positions, options } = split;
  const file = await openTaskFile(split.file);
  const constants = rowWire(types.slice(0, -1)).read(split.constants);
  const stored = positions.filter((position) => position >= 0);
  const slots = positions.map((position) => stored.indexOf(position));
  const read = rowReader(split.found, stored, split.fitting);
  const place = `file:${encodeURIComponent(file.shown)}, line `;
  // A task is stopped from outside, between batches.
  for await (const batch of new XmlRecords(file, { options, context: { signal: new AbortController().signal } })) {
    yield batch.map((record) => {
      const row = fitted(read(record), file, record);
      return [...slots.map((slot, index) => (slot < 0 ? constants[index]! : row[slot]!)), place + record.line];
    });
  }
}
