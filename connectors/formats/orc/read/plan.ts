import { INT, type Schema, type TaskCall, typedNull } from '../../../../core/kit.ts';
import type { DataFile } from '../../../files/read/listing.ts';
import type { FileRequest, ReadPlanner, Scan } from '../../../files/read/reader.ts';
import { mapFiles } from '../../../files/read/reader.ts';
import { spoolOf } from '../../../files/read/spool.ts';
import { taskFileOf } from '../../../files/read/task-file.ts';
import { indexOfName } from '../../typed/names.ts';
import { planTypedRead } from '../../typed/read.ts';
import { storedValue } from '../../typed/values-duckdb.ts';
import { namedAs } from './column-names.ts';
import { stripesFor } from './pruning.ts';
import { readTail, type Tail } from './tail.ts';
import type { OrcSplit, StripeOfFile } from './task.ts';

const MISMATCH = 'CANNOT_MERGE_SCHEMAS';

/** Small stripes share a task, until it has this many rows or stripes. */
const SPLIT_ROWS = 128 * 1024;
const SPLIT_STRIPES = 64;

export const planRead: ReadPlanner = async (files, reading, extent) => {
  const plan = await planTypedRead<Tail>(files, reading, extent, {
    mismatch: MISMATCH,
    async describe(file) {
      const tail = await readTail(file);
      return { ...tail, schema: namedAs(tail.schema, reading.options.schema, file.shown) };
    },
    scanAlike: async (group, schema, request) =>
      scanAlike(await seekable(group, request, reading.context.signal), schema, request),
  });
  return { ...plan, fetchesItself: true };
};

type SeekableTail = Tail & { readonly listed: DataFile };

/** A stripe is read in many ranges, each of which would unpack an entry of an archive from its start. */
async function seekable(group: readonly Tail[], { database }: FileRequest, signal: AbortSignal) {
  const tails: SeekableTail[] = [];
  for (const tail of group) {
    const { file: listed } = tail;
    const file = listed.fileSystem.sequential ? await spoolOf(database).local(listed, signal) : listed;
    tails.push({ ...tail, file, listed });
  }
  return tails;
}

/** Tasks decode the wanted columns with the types that the files give them. SQL then makes them those of the source. */
async function scanAlike(group: readonly SeekableTail[], schema: Schema, request: FileRequest): Promise<Scan> {
  const { fields, database, workers } = request;
  const first = group[0]!;
  const wanted = fields.map((field) => indexOfName(first.schema, schema[field]!.name, schema));
  const positions = [...new Set(wanted)].filter((position) => position >= 0);
  const values = fields.map((field, index) => {
    const [{ name, type }, position] = [schema[field]!, wanted[index]!];
    const target = { file: first.file, column: name, emit: database.emit, mismatch: MISMATCH };
    if (position < 0) return typedNull(type);
    return storedValue(`c${positions.indexOf(position)}`, first.columns[position]!, type, target);
  });

  const columns = positions.map((position) => first.columns[position]!);
  const names = positions.map((position) => first.schema[position]!.name);
  const numbersFiles = request.tellsFiles !== false && group.length > 1;
  const calls = shareOut(firstRows(await wantedStripes(group, request, schema), request.limit)).map(
    (parts): TaskCall => {
      const argument: OrcSplit = { parts, names, columns, numbersFiles, timeZone: database.emit.timeZone };
      return { name: 'read orc', argument };
    },
  );
  const rows = await workers.read(calls, [...columns.map(({ type }) => type), ...(numbersFiles ? [INT] : [])]);
  const from = `(SELECT *, ${numbersFiles ? `c${columns.length}` : 0} AS file_index FROM ${rows})`;
  return { files: group.map(({ listed }) => listed), columns: values, from };
}

async function wantedStripes(
  group: readonly Tail[],
  { filters }: FileRequest,
  schema: Schema,
): Promise<StripeOfFile[]> {
  const tails = new Map(group.map((tail) => [tail.file, tail]));
  const kept = await mapFiles(
    group.map(({ file }) => file),
    (file) => stripesFor(tails.get(file)!, filters, schema),
  );
  return group.flatMap(({ file: listed, dialect, stripes }, fileIndex) => {
    const file = taskFileOf(listed);
    return kept[fileIndex]!.map((stripe) => ({
      file,
      fileIndex,
      dialect,
      stripe,
      number: stripes.indexOf(stripe) + 1,
    }));
  });
}

function firstRows(parts: readonly StripeOfFile[], limit = Number.POSITIVE_INFINITY): StripeOfFile[] {
  let left = limit;
  return parts.flatMap((part) => {
    const rows = Math.min(left, part.stripe.rows);
    left -= rows;
    return rows > 0 ? { ...part, stripe: { ...part.stripe, rows } } : [];
  });
}

function shareOut(parts: readonly StripeOfFile[]): StripeOfFile[][] {
  const splits: StripeOfFile[][] = [];
  let rows = Number.POSITIVE_INFINITY;
  for (const part of parts) {
    if (rows >= SPLIT_ROWS || splits.at(-1)!.length === SPLIT_STRIPES) {
      splits.push([]);
      rows = 0;
    }
    splits.at(-1)!.push(part);
    rows += part.stripe.rows;
  }
  return splits;
}
