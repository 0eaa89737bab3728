import { isNumeric, RunError, type Schema, STRING } from '../../../core/kit.ts';
import { thousandsRemover } from '../conversion/thousands.ts';
import { type Calendar, ValueProfile } from '../conversion/value-profile.ts';
import { calendarOf } from './calendar.ts';
import { type CsvLayout, findLayout } from './layout.ts';
import { looksNumeric } from './margins.ts';
import { type CsvReading, statedDecimalMark } from './options.ts';
import type { CsvRecord } from './parser.ts';

const swapMarks = (text: string) => text.replace(/[.,]/g, (mark) => (mark === ',' ? '.' : ','));

/** A number with a decimal comma or none, and maybe marks between its thousands. */
const COMMA_NUMBER = /^ *-?\d+(?:[. \u00a0\u202f]\d{3})*(?:,\d+)? *$/;

/** Texts that are left as strings, since only an option can tell what they mean. */
const AMBIGUOUS: readonly (readonly [shape: RegExp, option: string])[] = [
  [/^\d{1,4}([./ -])(?:\d\d?|[a-z]{3,9})\1(?:\d\d?|\d{4})$/i, 'dateFormat'],
  [/^\d{1,4}([./ -])(?:\d\d?|[a-z]{3,9})\1\d{1,4}[ T]\d\d?:\d\d/i, 'timestampFormat'],
  [/^-?[1-9]\d{0,2}(?:[., '\u00a0\u202f\u2019]\d{3})+(?:[.,]\d+)?$/, 'thousandsSeparator'],
  [/^-?\d+,\d+$/, 'decimalSeparator'],
];

/** One column's values, read both with a decimal point and with a decimal comma. */
class Column {
  readonly withPoint: ValueProfile;
  readonly withComma: ValueProfile;
  /** Some value, such as `1,5`, cannot be a number with its thousands set apart. */
  provesComma = false;
  /** The same of a point: `1.5` does, and `1.200` does not. */
  provesPoint = false;
  /** Some value is no number with a decimal comma, whatever marks its thousands. */
  defiesComma = false;
  /** The first value that is no plain number with a point, date or truth. */
  firstText?: string;

  constructor(
    readonly name: string,
    calendar: Calendar,
  ) {
    this.withPoint = new ValueProfile(calendar);
    this.withComma = new ValueProfile();
  }

  add(text: string, mayHaveComma: boolean): void {
    this.withPoint.add(text);
    if (this.withPoint.isText) this.firstText ??= text;
    if (!mayHaveComma) return;
    this.provesPoint ||= text.includes('.') && !/^ *-?[1-9]\d{0,2}\.\d{3} *$/.test(text);
    if (this.defiesComma) return;
    this.withComma.add(swapMarks(text));
    this.defiesComma = this.withComma.isText && !COMMA_NUMBER.test(text);
    this.provesComma ||= text.includes(',') && !/^ *-?[1-9]\d{0,2},\d{3} *$/.test(text);
  }
}

/** The columns of several files, matched by name, and the types of the values seen in them. */
export class CsvColumns {
  private readonly columns = new Map<string, Column>();
  private readonly calendar: Calendar;

  constructor(private readonly reading: CsvReading) {
    this.calendar = calendarOf(reading);
  }

  addNames({ names }: CsvLayout): void {
    for (const name of names) {
      if (!this.columns.has(name.toLowerCase())) this.columns.set(name.toLowerCase(), new Column(name, this.calendar));
    }
  }

  addRows({ names, dialect }: CsvLayout, rows: readonly CsvRecord[]): void {
    const { nullValue, thousandsSeparator } = this.reading.options;
    const decimalSeparator = statedDecimalMark(this.reading.options);
    const ungrouped = thousandsSeparator && thousandsRemover(thousandsSeparator);
    const mayHaveComma = decimalSeparator ? decimalSeparator === ',' : dialect.separator !== ',';
    names.forEach((name, position) => {
      const column = this.columns.get(name.toLowerCase())!;
      for (const { fields } of rows) {
        const text = fields[position];
        if (text && text !== nullValue) column.add(ungrouped ? ungrouped(text) : text, mayHaveComma);
      }
    });
  }

  /** A comma is believed if some column is numbers only by it, and none proves a point. */
  get decimalComma(): boolean {
    const decimalSeparator = statedDecimalMark(this.reading.options);
    if (decimalSeparator) return decimalSeparator === ',';
    const columns = [...this.columns.values()];
    const byComma = columns.some(
      ({ withPoint, provesComma, defiesComma }) => withPoint.isText && provesComma && !defiesComma,
    );
    return byComma && !columns.some(({ withPoint, provesPoint }) => isNumeric(withPoint.type) && provesPoint);
  }

  /** The string columns that an option may turn into dates or numbers, each with that option. */
  get ambiguous(): string[] {
    const { schema, inferSchema } = this.reading.options;
    if (schema || inferSchema === false) return [];
    return this.schema.flatMap(({ name, type }) => {
      const { firstText, withPoint } = this.columns.get(name.toLowerCase())!;
      const byShape = AMBIGUOUS.find(([shape]) => shape.test(firstText?.trim() ?? ''))?.[1];
      const option = isNumeric(withPoint.type) ? 'thousandsSeparator' : byShape;
      return type.kind === 'string' && option ? [`${name} (see ${option})`] : [];
    });
  }

  /** A column of which no value was seen is `void`. */
  get schema(): Schema {
    const { decimalComma } = this;
    return Array.from(this.columns.values(), ({ name, withPoint, withComma }) => {
      if (this.reading.options.inferSchema === false) return { name, type: STRING };
      const { type } = withPoint;
      if (!decimalComma || !(isNumeric(type) || withPoint.isText)) return { name, type };
      return { name, type: isNumeric(withComma.type) ? withComma.type : STRING };
    });
  }
}

/** Where a file has each column of the schema, or -1. */
export function positionsByName(schema: Schema, { names }: CsvLayout): number[] {
  const positions = new Map(names.map((name, position) => [name.toLowerCase(), position]));
  return schema.map(({ name }) => positions.get(name.toLowerCase()) ?? -1);
}

/** A declared schema goes by name. It goes by position, as in Spark, where no name speaks against that. */
export function declaredPositions(schema: Schema, layout: CsvLayout): number[] {
  const { file, names, hasHeader } = layout;
  const inOrder = schema.map((_, position) => position);
  if (!hasHeader) {
    if (names.length === schema.length) return inOrder;
    throw new RunError(`${file.shown} has ${names.length} columns, but the schema has ${schema.length}.`, {
      hint: 'Without a header, the schema names every column in order.',
    });
  }
  const byName = positionsByName(schema, layout);
  const renames = names.length === schema.length && byName.every((found, position) => found < 0 || found === position);
  if (!renames) return byName;
  const numeric = names.find(looksNumeric);
  if (numeric && byName.every((found) => found < 0)) {
    throw new RunError(`${file.shown} seems to have no header: its first row holds ${numeric}.`, {
      hint: 'Set `header: false`. If that row is a header, also set `skipRows: 1`.',
    });
  }
  return inOrder;
}

/** A declared column that some files lack is NULL in those. One that all lack is a mistake. */
export async function checkDeclaredNames(schema: Schema, layouts: readonly CsvLayout[], reading: CsvReading) {
  const [first] = layouts;
  if (!first) return;
  const found = layouts.map((layout) => declaredPositions(schema, layout));
  let lacking = schema.filter((_, index) => found.every((positions) => positions[index] === -1));
  // Only the header of a file that is not read can tell a newer column from a typo. Its faults are not this run's.
  for (const file of reading.allFiles ?? []) {
    if (lacking.length === 0) break;
    const layout = await findLayout(file, reading).catch(() => undefined);
    if (layout) lacking = lacking.filter((field) => positionsByName([field], layout)[0] === -1);
  }
  const [missing] = lacking;
  if (!missing) return;
  throw new RunError(`The schema has the column ${missing.name}, but the header of ${first.file.shown} does not.`, {
    hint: `The header has ${first.names.join(', ')}. If the file has no header, set \`header: false\`.`,
  });
}
