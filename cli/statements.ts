import { type PlacedText, slicePlaced } from '../core/placed-text.ts';
import { functionNames } from '../core/sql/functions/index.ts';
import { type Token, tokenize } from '../core/sql/lexer.ts';
import { typeName } from '../core/sql/types.ts';
import { print } from '../core/standard-output.ts';
import { type Job, type PrintOptions, SpecError, type SqlSession } from './api.ts';
import { planAsText } from './render-plan.ts';
import { styleFor } from './style.ts';

export const datasetsOf = (job?: Job): string[] => [...(job?.spec.datasets.keys() ?? [])];

export const functionsOf = (job?: Job): string[] =>
  [...new Set([...functionNames(), ...(job?.spec.functions.keys() ?? [])])].sort();

/** Prints what a query, DESCRIBE, EXPLAIN or SHOW gives. */
export async function runStatement(session: SqlSession, statement: PlacedText, printing: PrintOptions, job?: Job) {
  const printAll = (names: readonly string[], rows: readonly (readonly string[])[]) =>
    session.print(queryOfRows(names, rows), { ...printing, limit: printing.limit ?? rows.length });

  const [first, ...rest] = tokenize(statement.text);
  switch (first!.key) {
    case 'DESC':
    case 'DESCRIBE': {
      const schema = await session.describe(describedQuery(statement, rest), { exact: true });
      const rows = schema.map(({ name, type }) => [name, typeName(type)]);
      return printAll(['col_name', 'data_type'], rows);
    }
    case 'EXPLAIN': {
      const plan = await session.explain(slicePlaced(statement, first!.end));
      return void (await print(planAsText(plan, styleFor(process.stdout))));
    }
    case 'SHOW': {
      const { column, names } = listing(statement, rest, job);
      const rows = names.map((name) => [name]);
      return printAll([column], rows);
    }
    default:
      return session.print(statement, printing);
  }
}

/** `tokens` are those after DESCRIBE: a query, or a dataset's name. */
function describedQuery(statement: PlacedText, tokens: readonly Token[]): PlacedText {
  const [first, ...rest] = tokens[0]!.key === 'QUERY' && tokens.length > 2 ? tokens.slice(1) : tokens;
  const subject = slicePlaced(statement, first!.start);
  if (rest.length !== 1 && rest[0]?.key !== '.') return subject;
  const prefix = 'TABLE ';
  return { text: prefix + subject.text, placeOf: (offset) => subject.placeOf(Math.max(0, offset - prefix.length)) };
}

/** `tokens` are those after SHOW. */
function listing(statement: PlacedText, [subject, ...rest]: readonly Token[], job?: Job) {
  const [pattern, end] = rest[0]?.key === 'LIKE' && rest[1]?.kind === 'string' ? rest.slice(1) : rest;
  const known = subject!.key === 'TABLES' || subject!.key === 'FUNCTIONS';
  const stray = !known ? subject! : pattern!.kind === 'string' ? end! : pattern!;
  if (!known || stray.kind !== 'end') {
    throw new SpecError("Only SHOW TABLES and SHOW FUNCTIONS can be run, with or without LIKE 'pattern'.", {
      errorClass: 'PARSE_SYNTAX_ERROR',
      place: statement.placeOf(stray.start),
    });
  }
  const isShown = (name: string) => pattern!.kind !== 'string' || matches(name, pattern!.value);
  return subject!.key === 'TABLES'
    ? { column: 'tableName', names: datasetsOf(job).filter(isShown) }
    : { column: 'function', names: functionsOf(job).filter(isShown) };
}

/** In these patterns `*` is any text and `|` parts alternatives. */
function matches(name: string, pattern: string): boolean {
  const source = pattern.replace(/[^\w*|]/g, '\\$&').replace(/\*+/g, '.*');
  return new RegExp(`^(?:${source})$`, 'i').test(name);
}

function queryOfRows(names: readonly string[], rows: readonly (readonly string[])[]): string {
  const tuple = (row: readonly string[]) => `(${row.map((text) => `'${text.replace(/['\\]/g, '\\$&')}'`).join(', ')})`;
  // VALUES needs a row, even if none is wanted.
  const values = (rows.length > 0 ? rows : [names]).map(tuple).join(', ');
  return `SELECT * FROM VALUES ${values} AS t(${names.join(', ')}) LIMIT ${rows.length}`;
}
