// Spark reads Avro only with an extra package, so tasks on the executors read it with our own reader.

import type { AvroJulian, Row, TaskCall } from '../../../core/kit.ts';
import { type DataType, RunError, rowWire, sameType, typeName } from '../../../core/kit.ts';
import type { TaskReader } from '../../files/cluster/read/reader.ts';
import type { DataFile } from '../../files/read/listing.ts';
import type { WantedColumn } from '../../files/read/reader.ts';
import { openTaskFile, type TaskFile, taskFileOf } from '../../files/read/task-file.ts';
import { indexOfName } from '../typed/names.ts';
import type { TypedReadPlan } from '../typed/read.ts';
import { type AvroFile, MISMATCH, readColumns } from './read.ts';

/** Plain JSON. */
interface AvroSplit extends TaskFile {
  /** Where the file has each requested column, or -1. */
  readonly positions: readonly number[];
  /** The wire line of a row with the values of the columns that the file lacks. */
  readonly constants: string;
  readonly julian: AvroJulian;
}

export const reader: TaskReader<TypedReadPlan<AvroFile>> = { calls: avroSplits };

async function avroSplits(
  plan: TypedReadPlan<AvroFile>,
  files: readonly DataFile[],
  wanted: readonly WantedColumn[],
): Promise<TaskCall[]> {
  const { write } = rowWire(wanted.map(({ type }) => type));
  const positionOf = ({ file, schema }: AvroFile, { partitionColumn, position, type }: WantedColumn) => {
    const found = partitionColumn ? -1 : indexOfName(schema, plan.schema[position]!.name, plan.schema);
    const stored = schema[found];
    if (!stored || sameType(stored.type, type)) return found;
    throw new RunError(
      `The column ${stored.name} of ${file.shown} is ${typeName(stored.type)}, not ${typeName(type)}.`,
      {
        errorClass: MISMATCH,
        hint: 'On a cluster, Avro is read with the types that it has. Read such files as a source of their own, and cast in a step.',
      },
    );
  };
  return (await plan.groups(files)).flat().map((footer) => {
    const positions = wanted.map((column) => positionOf(footer, column));
    const constants = write(wanted.map(({ partitionColumn }) => partitionColumn?.values.get(footer.file) ?? null));
    const argument: AvroSplit = { ...taskFileOf(footer.file), positions, constants, julian: footer.julian };
    return { name: 'read avro', argument };
  });
}

export async function* readAvroSplit(split: AvroSplit, types: readonly DataType[]): AsyncGenerator<Row[]> {
  const file = await openTaskFile(split);
  const constants = rowWire(types).read(split.constants);
  const read = [...new Set(split.positions)].filter((position) => position >= 0);
  const slots = split.positions.map((position) => read.indexOf(position) + 1);
  for await (const rows of readColumns(file, read, split.julian)) {
    yield rows.map((row) => slots.map((slot, index) => (slot > 0 ? row[slot]! : constants[index]!)));
  }
}
