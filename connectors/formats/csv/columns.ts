import { isNumeric, type Schema, STRING } from '../../../core/kit.ts';
import { thousandsRemover } from '../conversion/thousands.ts';
import { type Calendar, ValueProfile } from '../conversion/value-profile.ts';
import { calendarOf } from './calendar.ts';
import type { CsvLayout } from './layout.ts';
import { type CsvReading, nullTexts, statedDecimalMark } from './options.ts';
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
    const { thousandsSeparator } = this.reading.options;
    const nulls = nullTexts(this.reading.options);
    const decimalSeparator = statedDecimalMark(this.reading.options);
    const ungrouped = thousandsSeparator && thousandsRemover(thousandsSeparator);
    const mayHaveComma = decimalSeparator ? decimalSeparator === ',' : dialect.separator !== ',';
    names.forEach((name, position) => {
      const column = this.columns.get(name.toLowerCase())!;
      for (const { fields, texts } of rows) {
        const text = fields[position];
        if (texts?.includes(position)) column.add(`'${text}`, false);
        else if (text && !nulls.includes(text)) column.add(ungrouped ? ungrouped(text) : text, mayHaveComma);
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
