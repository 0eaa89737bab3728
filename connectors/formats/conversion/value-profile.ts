import {
  BIGINT,
  BOOLEAN,
  DATE,
  type DataType,
  DOUBLE,
  decimal,
  INT,
  isCivilDate,
  MAX_PRECISION,
  STRING,
  TIMESTAMP,
  VOID,
} from '../../../core/kit.ts';

// These patterns mean the same to JavaScript and to DuckDB, whose guards use them too.
/**
 * A leading zero or plus marks a code, such as a postcode or a phone number. So does an E among digits, as in 32E0134,
 * unless a point, a signed exponent or a form as short as 1e6 shows a number.
 */
export const NUMBER_PATTERN = String.raw`-?(?:(?:(?:0|[1-9]\d*)\.\d*|\.\d+)(?:[eE][+-]?\d+)?|(?:0|[1-9]\d*)(?:[eE][+-]\d+)?|[1-9][eE][1-9]\d?)`;
/** For a text that its format has marked as a number. */
export const MARKED_NUMBER_PATTERN = String.raw`-?(?:0|[1-9]\d*)(?:\.\d*)?(?:[eE][+-]?\d+)?`;
export const NOT_FINITE_PATTERN = 'NaN|-?Inf(?:inity)?';
export const DATE_PATTERN = String.raw`\d{4}-\d\d-\d\d`;
export const TIME_PATTERN = String.raw`[ T](?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:\.\d{1,6}0{0,3})?)?`;
export const OFFSET_PATTERN = String.raw`(?:Z| UTC| ?[+-](?:0\d|1[0-4])(?::?[0-5]\d)?)`;

const whole = (pattern: string) => new RegExp(`^(?:${pattern})$`);
const NUMBER = whole(NUMBER_PATTERN);
const NOT_FINITE = whole(NOT_FINITE_PATTERN);
const ISO_DATE = whole(DATE_PATTERN);
const ISO_TIMESTAMP = whole(`${DATE_PATTERN}${TIME_PATTERN}(?:${OFFSET_PATTERN})?`);
/** Spark takes no offset after a time without seconds. */
const OFFSET_AFTER_MINUTES = /^.{16}[^:]/;
const INTEGER = /^(?:0|-?[1-9]\d*)$/;
const TRUTH = /^(?:true|false)$/i;

/** A double holds any number of this many digits. */
export const DOUBLE_DIGITS = 15;

enum Kind {
  Integer = 1,
  Fraction = 2,
  NotFinite = 4,
  Boolean = 8,
  Date = 16,
  Timestamp = 32,
  Text = 64,
}

/** Tests for dates and timestamps that are not written as ISO has them. */
export interface Calendar {
  readonly isDate?: (text: string) => boolean;
  readonly isTimestamp?: (text: string) => boolean;
}

const significantDigits = (text: string) => text.replace(/[eE].*|\D/g, '').replace(/^0+|0+$/g, '');

/** Whether the nearest double prints back as the same number. */
export function fitsDouble(text: string): boolean {
  if (text.length <= DOUBLE_DIGITS && !/[eE]/.test(text)) return true;
  const value = Number(text);
  return Number.isFinite(value) && significantDigits(String(value)) === significantDigits(text);
}

const isRealDay = (text: string) =>
  isCivilDate({ year: Number(text.slice(0, 4)), month: Number(text.slice(5, 7)), day: Number(text.slice(8, 10)) });
const isIsoDate = (text: string) => ISO_DATE.test(text) && isRealDay(text);
const isIsoTimestamp = (text: string) =>
  ISO_TIMESTAMP.test(text) && !OFFSET_AFTER_MINUTES.test(text) && isRealDay(text);

/** What a column's values have in common, from which follows the narrowest type that changes none of them. */
export class ValueProfile {
  private kinds = 0;
  private integerBits = 32;
  private wholeDigits = 1;
  private scale = 0;
  private fitsDouble = true;

  constructor(private readonly calendar: Calendar = {}) {}

  add(text: string): void {
    if (this.isText) return;
    const value = text.startsWith(' ') || text.endsWith(' ') ? text.replace(/^ +|(?<! ) +$/g, '') : text;
    if (value !== '') this.kinds |= this.classify(value);
  }

  /** Takes a text that its format has marked as a number. */
  addNumber(text: string): void {
    if (!/[eE]/.test(text) || NOT_FINITE.test(text)) this.add(text);
    else this.kinds |= this.addFraction(text);
  }

  /** Some value is of no type but string. */
  get isText(): boolean {
    return (this.kinds & Kind.Text) !== 0;
  }

  /** `void` until a value is seen. */
  get type(): DataType {
    const only = (kinds: number) => (this.kinds & ~kinds) === 0;
    if (this.kinds === 0) return VOID;
    if (only(Kind.Boolean)) return BOOLEAN;
    if (only(Kind.Date)) return DATE;
    const mixesFormats = this.calendar.isDate || this.calendar.isTimestamp;
    if (only(mixesFormats ? Kind.Timestamp : Kind.Date | Kind.Timestamp)) return TIMESTAMP;
    if (!only(Kind.Integer | Kind.Fraction | Kind.NotFinite)) return STRING;
    if (only(Kind.Integer) && this.integerBits <= 64) return this.integerBits === 32 ? INT : BIGINT;
    if (!only(Kind.Integer) && this.fitsDouble) return DOUBLE;
    const precision = this.wholeDigits + this.scale;
    return this.kinds & Kind.NotFinite || precision > MAX_PRECISION ? STRING : decimal(precision, this.scale);
  }

  private classify(value: string): Kind {
    const { isDate, isTimestamp } = this.calendar;
    // A pattern such as yyyyMMdd comes before numbers.
    if (isDate?.(value)) return Kind.Date;
    if (isTimestamp?.(value)) return Kind.Timestamp;
    if (INTEGER.test(value)) return this.addInteger(value);
    if (NUMBER.test(value)) return this.addFraction(value);
    if (!isDate && isIsoDate(value)) return Kind.Date;
    if (!isTimestamp && isIsoTimestamp(value)) return Kind.Timestamp;
    if (TRUTH.test(value)) return Kind.Boolean;
    return NOT_FINITE.test(value) ? Kind.NotFinite : Kind.Text;
  }

  private addInteger(value: string): Kind {
    const digits = value.length - (value.startsWith('-') ? 1 : 0);
    if (digits > MAX_PRECISION) return Kind.Text;
    this.wholeDigits = Math.max(this.wholeDigits, digits);
    if (digits > 9) {
      const number = BigInt(value);
      const bits = [32, 64].find((width) => BigInt.asIntN(width, number) === number) ?? 128;
      this.integerBits = Math.max(this.integerBits, bits);
      this.fitsDouble &&= fitsDouble(value);
    }
    return Kind.Integer;
  }

  private addFraction(value: string): Kind {
    const mark = Math.max(value.indexOf('e'), value.indexOf('E'));
    const end = mark < 0 ? value.length : mark;
    const exponent = mark < 0 ? 0 : Number(value.slice(mark + 1));
    const point = value.includes('.') ? value.indexOf('.') : end;
    this.wholeDigits = Math.max(this.wholeDigits, point - (value.startsWith('-') ? 1 : 0) + exponent);
    this.scale = Math.max(this.scale, Math.max(0, end - point - 1) - exponent);
    this.fitsDouble &&= fitsDouble(value);
    return Kind.Fraction;
  }
}
