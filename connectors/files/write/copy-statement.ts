import type { Emitter } from '../../../core/kit.ts';
import {
  containsType,
  identifier,
  isIntegral,
  isNested,
  isTimestamp,
  lowerFormat,
  lowerRowToJson,
  parquetValue,
  quote,
  SPARK_SCHEMA_KEY,
  STRING,
  sparkSchemaJson,
} from '../../../core/kit.ts';
import { FORMULA_START, headerCell, TEXT_MARK } from '../../formats/csv/formulas.ts';
import type { Column } from './columns.ts';
import { type Output, timePatterns } from './output.ts';

/** DuckDB's statement that writes the rows of a FROM clause to one local file, in their order. */
export type CopyStatement = (from: string, file: string) => string;

interface Encoding {
  readonly values: readonly string[];
  readonly settings: readonly string[];
}

export function copyStatement(columns: readonly Column[], output: Output, emit: Emitter): CopyStatement {
  const { values, settings } = encode(columns, output, emit);
  const options = [...settings, `COMPRESSION ${quote(output.compression)}`, 'USE_TMP_FILE false'].join(', ');
  return (from, file) => `COPY (SELECT ${values.join(', ')} FROM ${from}) TO ${quote(file)} (${options})`;
}

function encode(columns: readonly Column[], output: Output, emit: Emitter): Encoding {
  // The input is qualified, since a user's column may itself be called c0.
  const inputs = columns.map((column) => ({ ...column, sql: `written.${column.sql}` }));
  switch (output.format) {
    case 'parquet':
      return {
        values: inputs.map(({ sql, type, name }) => `${parquetValue(sql, type)} AS ${identifier(name)}`),
        settings: ['FORMAT parquet', `KV_METADATA {${quote(SPARK_SCHEMA_KEY)}: ${quote(sparkSchemaJson(columns))}}`],
      };
    case 'csv':
      return csv(
        inputs.map((column) => ({ ...column, name: headerCell(column.name, output) })),
        output,
        emit,
      );
    case 'json':
      return lines(jsonLine(inputs, output, emit), output);
    case 'text':
      return lines(inputs[0]!.sql, output);
    case 'avro':
    case 'orc':
      throw new Error(`DuckDB does not write ${output.format}.`);
  }
}

/** CSV of one column that is never quoted is plain lines. */
const lines = (value: string, output: Output): Encoding => ({
  values: [value],
  settings: ['FORMAT csv', 'HEADER false', "QUOTE ''", "ESCAPE ''", newLine(output)],
});

const newLine = ({ lineSep = '\n' }: Output) => `NEW_LINE '${lineSep.replace('\r', '\\r').replace('\n', '\\n')}'`;

/** What a reader that looks for the separator might take for it. */
const SEPARATORS = [',', ';', '|', '\t'];

function csv(columns: readonly Column[], output: Output, emit: Emitter): Encoding {
  const { header = true, sep, quote: mark = '"', escape: escaper = mark, nullValue = '', quoteAll } = output;
  const common = [
    'FORMAT csv',
    `HEADER ${header}`,
    `DELIMITER ${quote(sep)}`,
    `NULLSTR ${quote(nullValue)}`,
    newLine(output),
  ];
  const misleads = (name: string) => SEPARATORS.some((separator) => name.includes(separator));

  if (quoteAll || (nullValue === '' && !columns.some(({ name }) => misleads(name)))) {
    return {
      values: columns.map((column) => `${csvValue(column, output, emit)} AS ${identifier(column.name)}`),
      settings: [...common, `QUOTE ${quote(mark)}`, `ESCAPE ${quote(escaper)}`, ...(quoteAll ? ['FORCE_QUOTE *'] : [])],
    };
  }

  // DuckDB would leave such a name bare, and the empty string too when NULL has another text. So we do the quoting.
  const escaped = [...new Set([escaper, mark])];
  const special = [...escaped, sep, '\n', '\r'];
  const heading = (name: string) =>
    misleads(name) || special.some((text) => name.includes(text))
      ? mark + [...name].map((letter) => (escaped.includes(letter) ? escaper + letter : letter)).join('') + mark
      : name;
  const field = (value: string) => {
    const tests = [
      `${value} IN ('', ${quote(nullValue)})`,
      ...special.map((text) => `contains(${value}, ${quote(text)})`),
    ];
    const inner = escaped.reduce(
      (sql, letter) => `replace(${sql}, ${quote(letter)}, ${quote(escaper + letter)})`,
      value,
    );
    return `CASE WHEN ${tests.join(' OR ')} THEN ${quote(mark)} || ${inner} || ${quote(mark)} ELSE ${value} END`;
  };
  return {
    values: columns.map((column) => {
      const text = `CAST(${csvValue(column, output, emit)} AS VARCHAR)`;
      return `${emit.share(text, field)} AS ${identifier(heading(column.name))}`;
    }),
    settings: [...common, "QUOTE ''", "ESCAPE ''"],
  };
}

/** Prints values with as many digits of a second as their timestamps need. */
function withPatterns(
  columns: readonly Column[],
  output: Output,
  print: (chosen: ReturnType<typeof timePatterns>) => string,
): string {
  const timed = columns.filter(({ type }) => containsType(type, isTimestamp));
  const exact = print(timePatterns(output, 'SSSSSS'));
  if (timed.length === 0 || timed.some(({ type }) => isNested(type))) return exact;
  const finer = timed.map(({ sql }) => `epoch_us(${sql}) % 1000 <> 0`).join(' OR ');
  return `CASE WHEN ${finer} THEN ${exact} ELSE ${print(timePatterns(output, 'SSS'))} END`;
}

function csvValue(column: Column, output: Output, emit: Emitter): string {
  const { sql, type } = column;
  if (type.kind === 'string' && output.escapeFormulas) {
    return `CASE WHEN regexp_matches(${sql}, ${quote(FORMULA_START)}) THEN ${quote(TEXT_MARK)} || ${sql} ELSE ${sql} END`;
  }
  if (type.kind === 'string' || isIntegral(type)) return sql;
  if (type.kind === 'date' && output.dateFormat) return lowerFormat(sql, type, output.dateFormat, emit);
  if (!isTimestamp(type)) return emit.cast(sql, type, STRING);
  const option = type.kind === 'timestamp' ? 'timestampFormat' : 'timestampNTZFormat';
  return withPatterns([column], output, (chosen) => lowerFormat(sql, type, chosen[option], emit));
}

function jsonLine(columns: readonly Column[], output: Output, emit: Emitter): string {
  const { ignoreNullFields = true } = output;
  const values = columns.map((column) => column.sql);
  return withPatterns(columns, output, (chosen) =>
    lowerRowToJson(values, columns, emit, { ...chosen, ignoreNullFields, vectorsAsLists: true }),
  );
}
