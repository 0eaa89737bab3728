import type { Details, Row, Schema } from '../../../core/kit.ts';
import {
  BIGINT,
  containsType,
  INT,
  lowerLeaves,
  SourceAbsent,
  SpecError,
  typeName,
  XmlShape,
} from '../../../core/kit.ts';
import { encodingDetails } from '../../files/read/file-text.ts';
import type { DataFile } from '../../files/read/listing.ts';
import type { FileRequest, Reading, ReadPlan, ReadPlanner, Scan } from '../../files/read/reader.ts';
import { malformed, PARSED_ROW_PLACE, parsedRows, parsedTable, portion } from '../../files/read/reader.ts';
import { withoutRejects } from '../../files/read/record-check.ts';
import { type Conversion, typedValue } from '../conversion/text-duckdb.ts';
import type { Origin } from '../conversion/text-rules.ts';
import { type Calendar, ValueProfile } from '../conversion/value-profile.ts';
import { calendarOf } from '../csv/calendar.ts';
import { settled } from '../json/shape.ts';
import { namingOf, nullTextsOf, type XmlOptions } from './options.ts';
import type { XmlRecord } from './parser.ts';
import { XmlRecords } from './records.ts';
import { type TextRequest, textRows, xmlCalls } from './task.ts';
import { asTexts, fittingOf, rowReader, visitTexts } from './texts.ts';

/** Elements whose names are data would otherwise make a schema as large as the file. */
const MAX_FIELDS = 10_000;

export const planRead: ReadPlanner = async (files, reading: Reading<XmlOptions>, extent) => {
  const { options } = reading;
  if (options.schema) return new XmlReadPlan(reading, checkDeclared(options.schema), 'declared');
  const { opened, share } = portion(files, extent);
  const calendar = calendarOf(reading);
  const nullTexts = nullTextsOf(options);
  const newProfile = () => new ProfileWithoutNulls(calendar, nullTexts);
  const shape = new XmlShape({ ...namingOf(options), newProfile, fields: 0 });
  const read = opened.map((file) => new XmlRecords(file, reading));
  let complete = opened.length === files.length;
  for (const [index, records] of read.entries()) {
    complete = (await survey(opened[index]!, records, shape, share)) && complete;
  }
  const found = shape.fields();
  if (found.length === 0 && !complete) return planRead(files, reading, 'whole');
  const names = [...new Set(read.flatMap(({ otherNames }) => [...otherNames]))];
  if (found.length === 0 && names.length > 1 && !options.allowEmpty && !options.onSchemaChange) {
    throw new SourceAbsent(`${[options.path].flat().join(', ')} has no element <${options.rowTag}> with any data.`, {
      errorClass: 'UNABLE_TO_INFER_SCHEMA',
      hint: `Set \`rowTag\` to the element that is a row. Among the elements are ${names.slice(0, 8).join(', ')}.`,
    });
  }
  const details = encodingDetails(read.map(({ encoding }) => encoding));
  return new XmlReadPlan(reading, found, complete ? 'verified' : 'guessed', details);
};

class ProfileWithoutNulls extends ValueProfile {
  constructor(
    calendar: Calendar,
    private readonly nullTexts: readonly string[],
  ) {
    super(calendar);
  }

  override add(text: string): void {
    if (!this.nullTexts.includes(text)) super.add(text);
  }
}

/** Adds rows of about so many characters to the shape, and tells whether those were all. */
async function survey(file: DataFile, records: XmlRecords, shape: XmlShape, share: number): Promise<boolean> {
  let characters = 0;
  for await (const batch of records) {
    if (characters >= share) return false;
    for (const { line, element, text, fault } of batch) {
      characters += text.length;
      if (!fault) shape.addMembers(element);
      if (shape.survey.fields <= MAX_FIELDS) continue;
      const hint = 'Declare a `schema`, with map<string, ...> for an element whose names are data.';
      throw malformed(file, line, `the rows have more than ${MAX_FIELDS} different fields.`, hint);
    }
  }
  return true;
}

function checkDeclared(schema: Schema): Schema {
  const odd = schema.find(({ type }) =>
    containsType(type, (inner) => inner.kind === 'variant' || (inner.kind === 'map' && inner.key.kind !== 'string')),
  );
  if (!odd) return schema;
  throw new SpecError(`XML cannot be read as ${typeName(odd.type)}, the type of ${odd.name}.`, {
    hint: 'Use a struct, a map whose keys are strings, or a string, which takes the XML as it stands.',
  });
}

/** DuckDB has no reader of XML, so JavaScript gives it the texts. */
export class XmlReadPlan implements ReadPlan {
  readonly irregular = true;
  readonly fetchesItself = true;
  readonly complete: boolean;
  readonly schema: Schema;

  constructor(
    readonly reading: Reading<XmlOptions>,
    /** The schema before it is `settled`. */
    readonly found: Schema,
    readonly origin: Origin,
    readonly details?: Details,
  ) {
    const declared = origin === 'declared';
    this.complete = origin !== 'guessed';
    this.schema = declared ? found : found.map(({ name, type }) => ({ name, type: settled(type) }));
  }

  async scan(): Promise<undefined> {
    return undefined;
  }

  async scanInJavaScript(request: FileRequest): Promise<Scan> {
    const { emit } = request.database;
    const fields = request.fields.map((field) => this.found[field]!);
    const conversion = { emit, origin: this.origin, options: this.reading.options, place: PARSED_ROW_PLACE };
    const from = await this.#load(request, conversion);
    const columns = fields.map(({ name, type }, index) =>
      lowerLeaves(`f${index}`, type, emit, {
        appliesTo: ({ kind }) => kind !== 'string',
        lower: (text, leaf, _, path) => typedValue(text, leaf, [name, ...path].join('.'), conversion),
      }),
    );
    return { files: request.files, from, columns };
  }

  textsOf(fields: readonly number[]): TextRequest {
    const { options } = this.reading;
    const fitting = fittingOf(options, this.origin === 'declared');
    return { schema: this.found, fields, fitting, options };
  }

  /** Threads are worth starting only for several tasks, and cannot gather rejects. */
  async #load(request: FileRequest, conversion: Conversion): Promise<string> {
    const { files, fields, workers } = request;
    const types = fields.map((field) => asTexts(this.found[field]!.type));
    const calls = this.reading.rejects ? [] : xmlCalls(files, this.textsOf(fields), [INT], (_, index) => [index]);
    if (calls.length > 1) return parsedRows(files, types, await workers.read(calls, [INT, BIGINT, ...types]));
    return parsedTable(request, types, this.#rows(request, conversion));
  }

  async *#rows(request: FileRequest, conversion: Conversion): AsyncGenerator<Row[]> {
    for (const [index, file] of request.files.entries())
      yield* textRows(this.#fittingRecords(file, request, conversion), file, [index], this.textsOf(request.fields));
  }

  #fittingRecords(file: DataFile, { database }: FileRequest, conversion: Conversion): AsyncIterable<XmlRecord[]> {
    const { rejects, options } = this.reading;
    const records = new XmlRecords(file, this.reading);
    if (!rejects) return records;
    const { schema = [] } = options;
    const read = rowReader(schema, [...schema.keys()], fittingOf(options, true));
    return withoutRejects(records, {
      database,
      conversion,
      reject: rejects.pass(file),
      cells(record, visit) {
        const row = read(record);
        if (typeof row === 'string') return row;
        for (const [index, { name, type }] of schema.entries()) visitTexts(row[index]!, type, name, visit);
        return undefined;
      },
    });
  }
}
