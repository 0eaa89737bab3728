// With `spark.sql.ansi.enabled: false`, Spark has the meaning of its version 3: most faults give NULL, and integers wrap.

export const ANSI_SETTING = 'spark.sql.ansi.enabled';

/** Set where ANSI mode is off. */
export interface Mode {
  readonly nonAnsi?: boolean;
}

const NULL_WITHOUT_ANSI = new Set([
  'CANNOT_PARSE_TIMESTAMP',
  'CAST_INVALID_INPUT',
  'DATETIME_FIELD_OUT_OF_BOUNDS',
  'DIVIDE_BY_ZERO',
  'ILLEGAL_DAY_OF_WEEK',
  'INVALID_ARRAY_INDEX',
  'INVALID_ARRAY_INDEX_IN_ELEMENT_AT',
  'INVALID_FRACTION_OF_SECOND',
  'INVALID_URL',
  'NUMERIC_OUT_OF_SUPPORTED_RANGE',
  'NUMERIC_VALUE_OUT_OF_RANGE',
  'REMAINDER_BY_ZERO',
]);
const WRAPS_WITHOUT_ANSI = new Set(['ARITHMETIC_OVERFLOW', 'BINARY_ARITHMETIC_OVERFLOW', 'CAST_OVERFLOW']);

const mainClassOf = (errorClass = '') => errorClass.split('.')[0]!;

/** Whether a function or an operator gives NULL in place of this error. */
export const isNullWithoutAnsi = (errorClass: string | undefined): boolean =>
  NULL_WITHOUT_ANSI.has(mainClassOf(errorClass)) && errorClass !== 'NUMERIC_VALUE_OUT_OF_RANGE.WITHOUT_SUGGESTION';

/** For an error that only ANSI mode raises. */
export function ansiHint(errorClass: string | undefined, { nonAnsi }: Mode): string | undefined {
  const outcome = isNullWithoutAnsi(errorClass)
    ? 'this is NULL'
    : WRAPS_WITHOUT_ANSI.has(mainClassOf(errorClass)) && 'integers wrap';
  return outcome && !nonAnsi ? `With ${ANSI_SETTING}: false under "config", ${outcome}, as in Spark 3.` : undefined;
}
