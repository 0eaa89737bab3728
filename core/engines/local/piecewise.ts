// The last resort of a statement that does not fit in memory: its sorts, aggregates and windows store their input,
// and take it a piece at a time.

import type { Result } from '@duckdb/node-bindings';
import { quote } from '../../sql/duckdb/syntax.ts';
import {
  type Grouping,
  inPieces,
  type Operator,
  type Recipe,
  replaceOperators,
  sortedInPieces,
  type WindowSet,
} from './frugal-forms.ts';
import { withQuantilesFound } from './large-quantiles.ts';
import { isUnbound } from './native-errors.ts';
import { type Piece, sizeOfRow, takePieces } from './pieces.ts';
import { type Statements, WorkTables } from './work-tables.ts';

const BY_POSITION = [['position', 'ASC NULLS LAST']] as const;

export async function runInPieces(sql: string, statements: Statements): Promise<Result> {
  const tables = new WorkTables(statements);
  try {
    const replace = async (recipe: Recipe, operator: Operator) =>
      (await standsAlone(operator, statements)) ? resultOf(recipe, operator, tables) : undefined;
    return await statements.run(await replaceOperators(sql, replace));
  } finally {
    await tables.dropAll();
  }
}

/** An operator cannot be run ahead of its statement if it uses an outer column or the rows of a recursion. */
function standsAlone({ head, input, tail }: Operator, statements: Statements): Promise<boolean> {
  return statements.attempt(`DESCRIBE ${head} ${input} ${tail}`).then(
    () => true,
    (error: unknown) => (isUnbound(error) ? false : Promise.reject(error)),
  );
}

/** A query of stored rows that gives what the operator would. */
async function resultOf(recipe: Recipe, operator: Operator, tables: WorkTables): Promise<string> {
  const columns = recipe.columns.join(', ') || 'true AS nothing';
  const input = `SELECT ${columns} ${operator.input}`;
  switch (recipe.kind) {
    case 'groups':
      return groups(recipe, { ...operator, input }, tables);
    case 'sort': {
      const label = `create_sort_key(${recipe.keys.flatMap(([sql, direction]) => [sql, quote(direction)])})`;
      return byLabel(`SELECT ${columns}, ${label} AS label ${operator.input}`, tables, (piece) =>
        storePiece(`SELECT ${columns} ${piece.rows}${piece.isWhole ? '' : ' ORDER BY label'}`, piece, tables),
      );
    }
    case 'firsts': {
      const head = `SELECT DISTINCT ON (${recipe.keys}) ${columns}, position`;
      const firsts = await groups(
        { keys: recipe.keys.map((sql) => ({ sql })) },
        { head, input: `SELECT ${columns}, position ${operator.input}`, tail: operator.tail },
        tables,
      );
      const sorted = sortedInPieces([...recipe.columns, 'position'], `FROM (${firsts})`, BY_POSITION);
      return `SELECT ${columns} FROM (${sorted})`;
    }
    case 'windows':
      return windows(recipe.sets, recipe.columns, await tables.store(input), tables);
  }
}

/** Cuts the rows of `input` by its column `label`. Each piece's result is a table of its own, so that no vector of large values spans more than one. */
async function byLabel(
  input: string,
  tables: WorkTables,
  compute: (piece: Piece) => Promise<string | undefined>,
): Promise<string> {
  const bytes = await sizeOfRow(input, tables);
  const table = await tables.store(`SELECT *, CAST(${bytes} AS UINTEGER) AS bytes FROM (${input})`);
  const results: string[] = [];
  await tables.statements.limits.under({ oneThread: true }, () =>
    takePieces(table, tables, async (piece) => {
      const result = await compute(piece);
      if (result) results.push(`FROM ${result}`);
      return result !== undefined;
    }),
  );
  return results.join(' UNION ALL ');
}

/** Gives the table of a query's result, or nothing if it does not fit and the piece can be cut further. */
async function storePiece(query: string, { isWhole, isLarge }: Piece, tables: WorkTables) {
  const stop = !isWhole ? 'early' : isLarge ? 'late' : undefined;
  const name = tables.newName();
  const store = () => tables.statements.attempt(`CREATE TABLE ${name} AS ${query}`, { stop }).then(() => name);
  return isWhole ? store() : tables.statements.ifItFits(store);
}

async function groups(grouping: Grouping, { head, input, tail }: Operator, tables: WorkTables): Promise<string> {
  const { keys, culprit, quantiles = [] } = grouping;
  const compute = async (piece: Piece) => {
    const { rows, isWhole } = piece;
    if (!isWhole || !culprit) return storePiece(`${head} ${rows} ${tail}`, piece, tables);
    const isOneGroup = async () =>
      keys.length === 0 ||
      (await tables.numbers(`SELECT count(*) FROM (SELECT DISTINCT ${keys.map(({ sql }) => sql)} ${rows})`))[0] === 1;
    const select =
      quantiles.length > 0 && (await isOneGroup()) ? await withQuantilesFound(head, quantiles, rows, tables) : head;
    const result = await tables.statements.ifItFits(() => storePiece(`${select} ${rows} ${tail}`, piece, tables));
    return result ?? refuse(culprit, keys, rows, tables);
  };
  if (keys.length > 0)
    return byLabel(`SELECT *, hash(${keys.map(({ sql }) => sql)}) AS label FROM (${input})`, tables, compute);
  return `FROM ${await compute({ rows: `FROM ${await tables.store(input)}`, isWhole: true, isLarge: true })}`;
}

/** Only the columns that windows read are sorted, so a partition may be far larger than memory. */
async function windows(sets: readonly WindowSet[], columns: readonly string[], table: string, tables: WorkTables) {
  const joined = [table];
  for (const { reads, calls, ...grouping } of sets) {
    const computed = inPieces(
      { kind: 'groups', columns: ['position', ...reads], ...grouping },
      {
        head: `SELECT position, ${calls.map(({ sql, name }) => `${sql} AS ${name}`)}`,
        input: `FROM (SELECT ${['rowid AS position', ...reads]} FROM ${table})`,
        tail: '',
      },
    );
    const names = ['position', ...calls.map(({ name }) => name)];
    joined.push(await tables.store(sortedInPieces(names, `FROM (${computed})`, BY_POSITION)));
  }
  const own = sets.flatMap(({ calls }) => calls.map(({ name }) => name));
  return `SELECT ${[...columns, ...own]} FROM ${joined.join(' POSITIONAL JOIN ')}`;
}

/** Fails in the name of the function, with the keys of the group. */
async function refuse(
  { name, tag }: NonNullable<Grouping['culprit']>,
  keys: Grouping['keys'],
  rows: string,
  tables: WorkTables,
): Promise<never> {
  const shown = keys.flatMap(({ sql, name }) =>
    name ? `${quote(`${name} = `)} || coalesce(left(CAST(any_value(${sql}) AS VARCHAR), 80), 'NULL')` : [],
  );
  const [count, ...values] = (await tables.texts(`SELECT ${['count(*)', ...shown]} ${rows}`))[0]!;
  const group = `one group of ${Number(count).toLocaleString('en')} rows`;
  const where = values.length > 0 ? `, where ${values.join(' and ')}` : '';
  throw new Error(`Invalid Input Error: ${tag}${name}() ran out of memory on ${group}${where}.`);
}
