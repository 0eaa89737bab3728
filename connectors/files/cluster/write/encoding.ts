import {
  asMllibVector,
  backticks,
  containsType,
  type DataType,
  INT,
  isNested,
  isTimestamp,
  quoteText,
  SpecError,
  typeDdl,
  vectorToArray,
  withVectors,
} from '../../../../core/kit.ts';
import { FORMULA_START, headerCell, TEXT_MARK } from '../../../formats/csv/formulas.ts';
import type { Column } from '../../write/columns.ts';
import { type Output, timePatterns } from '../../write/output.ts';

/** How one of Spark's writers is made to write what the local one does. */
export interface Encoding {
  readonly format: string;
  /** The select list, over c0, c1... */
  readonly values: readonly string[];
  readonly options: Readonly<Record<string, string>>;
}

const USE_PLAIN_PATH = 'Remove it, or write to a plain path.';

/** Refuses the options that Spark's writers would follow with a loss. */
export function checkClusterOptions({ encoding = 'utf-8', quoteAll }: Pick<Output, 'encoding' | 'quoteAll'>): void {
  if (!/^utf-?8$/i.test(encoding)) {
    throw new SpecError('A cluster writes only UTF-8, so it cannot follow "encoding".', { hint: USE_PLAIN_PATH });
  }
  if (quoteAll) {
    throw new SpecError('With "quoteAll", Spark writes NULL and the empty string alike.', { hint: USE_PLAIN_PATH });
  }
}

export function encode(columns: readonly Column[], output: Output): Encoding {
  const { format, compression, maxRecordsPerFile = 0, lineSep = '\n', ignoreNullFields = true } = output;
  const encoding = (value: (column: Column) => string, options: Encoding['options'] = {}): Encoding => ({
    format,
    values: columns.map((column) => `${value(column)} AS ${backticks(headerCell(column.name, output))}`),
    options: { compression, maxRecordsPerFile: String(maxRecordsPerFile), ...options },
  });
  switch (format) {
    case 'text':
      return encoding(({ sql }) => sql, { lineSep });
    case 'csv':
      return encoding((column) => csvValue(column, columns.length === 1, output), { ...csvOptions(output), lineSep });
    case 'json':
      return encoding(
        (column) =>
          isTimestamp(column.type)
            ? timeText(column, columns, output)
            : withVectors(column.sql, column.type, vectorToArray),
        {
          ...patternOptions(output),
          lineSep,
          ignoreNullFields: String(ignoreNullFields),
        },
      );
    case 'parquet':
      return encoding(({ sql, type }) => withVectors(storable(sql, type), type, asMllibVector));
    default:
      return encoding(({ sql, type }) => storable(sql, type));
  }
}

/** Typed files have no type for an untyped NULL, so it becomes an int. */
export function storable(sql: string, type: DataType): string {
  return containsType(type, ({ kind }) => kind === 'void') ? `CAST(${sql} AS ${typeDdl(withoutVoid(type))})` : sql;
}

function withoutVoid(type: DataType): DataType {
  switch (type.kind) {
    case 'void':
      return INT;
    case 'array':
      return { ...type, element: withoutVoid(type.element) };
    case 'map':
      return { ...type, key: withoutVoid(type.key), value: withoutVoid(type.value) };
    case 'struct':
      return { ...type, fields: type.fields.map((field) => ({ ...field, type: withoutVoid(field.type) })) };
    default:
      return type;
  }
}

function patternOptions(output: Output): Encoding['options'] {
  const { dateFormat, ...timestamps } = timePatterns(output, 'SSSSSS');
  return { ...timestamps, ...(dateFormat && { dateFormat }) };
}

/** A timestamp, with as many digits of a second as those of `peers` need. */
function timeText({ sql, type }: Column, peers: readonly Column[], output: Output): string {
  const print = (fraction: 'SSS' | 'SSSSSS') => {
    const { timestampFormat, timestampNTZFormat } = timePatterns(output, fraction);
    if (type.kind === 'timestamp') return `date_format(${sql}, ${quoteText(timestampFormat)})`;
    // date_format would go through the time zone, and so move a time that the clocks skip.
    const options = `map('timestampNTZFormat', ${quoteText(timestampNTZFormat)})`;
    return `get_json_object(to_json(named_struct('time', ${sql}), ${options}), '$.time')`;
  };
  const timed = peers.filter((peer) => containsType(peer.type, isTimestamp));
  if (timed.some((peer) => isNested(peer.type))) return print('SSSSSS');
  const finer = timed.map((peer) => `extract(SECOND FROM ${peer.sql}) % 0.001 <> 0`).join(' OR ');
  return `CASE WHEN ${finer} THEN ${print('SSSSSS')} ELSE ${print('SSS')} END`;
}

function csvOptions(output: Output): Encoding['options'] {
  const { header = true, sep, quote = '"', escape: escaper = quote, nullValue = '', dateFormat } = output;
  return {
    header: String(header),
    // Spark reads escapes in this one option.
    sep: sep.replaceAll('\\', '\\\\'),
    quote,
    escape: escaper,
    nullValue,
    emptyValue: quote + quote,
    ignoreLeadingWhiteSpace: 'false',
    ignoreTrailingWhiteSpace: 'false',
    ...(dateFormat && { dateFormat }),
  };
}

/** The text of a field. A value that Spark's writer would change or drop fails the run. */
function csvValue(column: Column, alone: boolean, output: Output): string {
  const { sql, type, name } = column;
  const { nullValue = '', lineSep = '\n', dateFormat } = output;
  const typed = type.kind === 'date' && dateFormat !== undefined;
  const plain = typed ? sql : isTimestamp(type) ? timeText(column, [column], output) : `CAST(${sql} AS STRING)`;
  const text =
    type.kind === 'string' && output.escapeFormulas
      ? `if(${sql} RLIKE ${quoteText(FORMULA_START)}, ${quoteText(TEXT_MARK)} || ${sql}, ${sql})`
      : plain;
  const refuse = (condition: string, what: string, remedy: string) =>
    `WHEN ${condition} THEN raise_error(${quoteText(`The column "${name}" holds ${what}. ${remedy}`)})`;
  const guards = [
    alone &&
      nullValue === '' &&
      refuse(`${sql} IS NULL`, 'a NULL, which Spark drops from a CSV file of one column', 'Set "nullValue".'),
    !typed &&
      nullValue !== '' &&
      refuse(
        `${text} = ${quoteText(nullValue)}`,
        'the text of "nullValue", which Spark writes as NULL',
        'Choose another.',
      ),
    type.kind === 'string' &&
      lineSep !== '\n' &&
      refuse(`contains(${sql}, '\\n')`, 'a line feed, which Spark turns into "lineSep"', 'Remove that option.'),
  ].filter(Boolean);
  return guards.length === 0 ? text : `CASE ${guards.join(' ')} ELSE ${text} END`;
}
