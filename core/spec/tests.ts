import * as z from 'zod';
import { type Place, SpecError } from '../errors.ts';
import type { PlacedText } from '../placed-text.ts';
import { parseSchema } from '../sql/parser/index.ts';
import type { Schema } from '../sql/types.ts';
import { defineField, readEach } from '../steps/fields.ts';
import { describeWritten, entryOf, type WrittenEntry, type WrittenList, type WrittenMap } from '../steps/written.ts';
import { unknownName } from './faults.ts';
import type { Reader } from './reader.ts';
import type { Reading } from './reading.ts';
import { subjectAt } from './value-faults.ts';

export interface TestSpec {
  readonly name: string;
  readonly place: Place;
  readonly body: Reading<TestBody>;
}

export type TestBody = z.output<typeof testDeclaration>;

export interface DatasetRows {
  readonly dataset: PlacedText;
  readonly rows: WrittenList;
  readonly schema?: Schema;
}

const LIST = { type: 'array' };
const TYPED = {
  type: 'object',
  properties: { rows: LIST, schema: { type: 'string' } },
  required: ['rows', 'schema'],
  additionalProperties: false,
};

const rowsByDataset = (mayBeTyped: boolean) =>
  defineField<DatasetRows[]>({
    expects: 'a mapping of datasets to lists of rows',
    shapes: ['map'],
    jsonSchema: { type: 'object', additionalProperties: mayBeTyped ? { anyOf: [LIST, TYPED] } : LIST },
    read: (written) => readEach((written as WrittenMap).entries, (entry) => datasetRows(entry, mayBeTyped)),
  });

export const testDeclaration = z.strictObject({
  params: z.record(z.string(), z.string()).optional().describe('Values for parameters, as --param gives them.'),
  given: rowsByDataset(true).optional().describe('Rows that replace a source, or any other dataset.'),
  expect: rowsByDataset(false)
    .refine((datasets) => datasets.length > 0, 'must name a dataset')
    .describe('All the rows of a dataset, in any order unless it is sorted.'),
});

export function readTests(section: WrittenMap | undefined, reader: Reader, params: readonly string[]): TestSpec[] {
  return (section?.entries ?? []).map(({ key, value }) => {
    const set = value.kind === 'map' ? entryOf(value, 'params')?.value : undefined;
    for (const { key: name } of set?.kind === 'map' ? set.entries : []) {
      if (!params.includes(name.text)) reader.faults.push(unknownName('parameter', name, params));
    }
    const body = reader.read(testDeclaration, value, subjectAt(key, `test "${key.text}"`));
    return { name: key.text, place: key.place(), body };
  });
}

export function datasetsOfTest({ body }: TestSpec): PlacedText[] {
  return body.state === 'read' ? [...(body.value.given ?? []), ...body.value.expect].map(({ dataset }) => dataset) : [];
}

function datasetRows({ key, value }: WrittenEntry, mayBeTyped: boolean): DatasetRows {
  if (value.kind === 'list') return { dataset: key, rows: value };
  if (mayBeTyped && value.kind === 'map' && value.entries.length === 2) {
    const [rows, schema] = [entryOf(value, 'rows')?.value, entryOf(value, 'schema')?.value];
    if (rows?.kind === 'list' && schema?.kind === 'scalar') return { dataset: key, rows, schema: parseSchema(schema) };
  }
  throw new SpecError(`The rows of "${key.text}" must be a list, but are ${describeWritten(value)}.`, {
    place: value.place(),
    hint: `For example: [{id: 1}, {id: 2}]${mayBeTyped ? ', or {schema: id int, rows: [{id: 1}]}' : ''}`,
  });
}
