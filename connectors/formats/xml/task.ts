import type { DataType, Row, Schema, TaskCall } from '../../../core/kit.ts';
import { rowWire } from '../../../core/kit.ts';
import type { DataFile } from '../../files/read/listing.ts';
import { malformed } from '../../files/read/reader.ts';
import { openTaskFile, type TaskFile, taskFileOf } from '../../files/read/task-file.ts';
import type { XmlOptions } from './options.ts';
import type { XmlRecord } from './parser.ts';
import { XmlRecords } from './records.ts';
import { type Fitting, rowReader } from './texts.ts';

/** A document cannot be cut. Small ones share a task, until it has this many bytes or files. */
const TASK_BYTES = 2 * 2 ** 20;
const TASK_FILES = 256;

/** What tasks read of each row: first some values that its file gives, then its line, then the texts of fields. */
export interface TextRequest {
  readonly schema: Schema;
  readonly fields: readonly number[];
  readonly fitting: Fitting;
  readonly options: XmlOptions;
}

/** Plain JSON. */
interface XmlSplit extends TextRequest {
  /** Each with the wire line of its own values. */
  readonly files: readonly (TaskFile & { readonly constants: string })[];
}

export function xmlCalls(
  files: readonly DataFile[],
  request: TextRequest,
  constantTypes: readonly DataType[],
  constantsOf: (file: DataFile, index: number) => Row,
): TaskCall[] {
  const { rowTag, attributePrefix, valueTag, ignoreNamespace, ignoreSurroundingSpaces, encoding } = request.options;
  const options = { path: [], rowTag, attributePrefix, valueTag, ignoreNamespace, ignoreSurroundingSpaces, encoding };
  const { write } = rowWire(constantTypes);
  const groups: XmlSplit['files'][number][][] = [];
  let bytes = Infinity;
  for (const [index, file] of files.entries()) {
    if (bytes >= TASK_BYTES || groups.at(-1)!.length === TASK_FILES) {
      groups.push([]);
      bytes = 0;
    }
    groups.at(-1)!.push({ ...taskFileOf(file), constants: write(constantsOf(file, index)) });
    bytes += file.size;
  }
  return groups.map((group) => ({
    name: 'read xml',
    argument: { ...request, options, files: group } satisfies XmlSplit,
  }));
}

export async function* readXmlSplit(split: XmlSplit, types: readonly DataType[]): AsyncGenerator<Row[]> {
  const wire = rowWire(types.slice(0, -1 - split.fields.length));
  // A task is stopped from outside, between batches.
  const reading = { options: split.options, context: { signal: new AbortController().signal } };
  for (const listed of split.files) {
    const file = await openTaskFile(listed);
    yield* textRows(new XmlRecords(file, reading), file, wire.read(listed.constants), split);
  }
}

export async function* textRows(
  records: AsyncIterable<readonly XmlRecord[]>,
  file: DataFile,
  constants: Row,
  { schema, fields, fitting }: TextRequest,
): AsyncGenerator<Row[]> {
  const read = rowReader(schema, fields, fitting);
  for await (const batch of records) {
    yield batch.map((record) => {
      const texts = read(record);
      if (typeof texts === 'string') throw malformed(file, record.line, texts);
      return [...constants, BigInt(record.line), ...texts];
    });
  }
}
