// Cuts a table into pieces that fit in memory, as a sample sort does. DuckDB's own sort cannot do it: it holds 122,880
// rows at once, however wide they are.

import { quote } from '../../sql/duckdb/syntax.ts';
import { formAt } from './frugal-forms.ts';
import type { WorkTables } from './work-tables.ts';

/** The least and the most pieces that one pass makes. */
const [FEWEST, MOST] = [4, 128];

/** A scan reads this many rows if it wants one of them. */
const VECTOR = 2048;

/** About what a value takes, apart from the contents of a string or a list. */
const VALUE_BYTES = 16;

/** How many sampled rows stand for a piece. */
const SAMPLES = 32;

/** Rows whose labels lie in one range, in the order of the input. */
export interface Piece {
  /** FROM and WHERE clauses. */
  readonly rows: string;
  /** Whether all its rows have one label, so that it cannot be cut further. */
  readonly isWhole: boolean;
  /** Whether it is thought to be too large for memory. */
  readonly isLarge: boolean;
}

/** Gives false if the piece does not fit in memory, which a whole piece must not do. */
type Take = (piece: Piece) => Promise<boolean>;

/** SQL for about the bytes that a row of a query takes in memory. */
export async function sizeOfRow(query: string, tables: WorkTables): Promise<string> {
  const columns = await tables.texts(`SELECT column_name, column_type FROM (DESCRIBE ${formAt(query, 0)})`);
  const lengths = columns.flatMap(([name, type]) => {
    if (type === 'VARCHAR') return `coalesce(strlen(${name}), 0)`;
    // A sort key is the one measure that DuckDB has for a value of any type.
    return /^(BLOB|STRUCT|MAP)|\]$/.test(type!) ? `octet_length(create_sort_key(${name}, 'ASC NULLS LAST'))` : [];
  });
  return [VALUE_BYTES * (columns.length + 1), ...lengths].join(' + ');
}

/** Hands over the rows of a table with the columns `label` and `bytes`, in the order of the labels, and drops it. */
export async function takePieces(table: string, tables: WorkTables, take: Take, hasFailed = false): Promise<void> {
  // A piece is held as input, as the operator's state and as its result, and a state may double as it grows.
  const budget = tables.statements.limits.buffers / 10;
  const [total, rows, others] = (await tables.numbers(
    `SELECT coalesce(sum(bytes), 0), count(*), count(*) FILTER (label <> (SELECT label FROM ${table} WHERE rowid = 0))
      FROM ${table}`,
  )) as [number, number, number];
  const isLarge = total > budget;
  const isTried = others === 0 || !(isLarge || hasFailed);
  if (isTried && (await take({ rows: `FROM ${table}`, isWhole: others === 0, isLarge }))) return tables.drop(table);

  // The vector at the edge of a piece is read for its neighbour too. Between wide rows, a vector of NULLs costs less.
  const runBytes = 2 * budget;
  const nullRow = VALUE_BYTES * (await tables.texts(`SELECT column_name FROM (DESCRIBE ${table})`)).length;
  const isPadded = total / rows > 8 * nullRow;
  const edge = VECTOR * (isPadded ? 4 * nullRow : total / rows);
  const count = Math.max(FEWEST, Math.min(MOST, (2 * runBytes) / edge, total / budget));
  const ranges = await rangesOf(table, total / count, tables);
  const clustered = await cluster(table, ranges, await runsOf(table, rows, runBytes, tables), isPadded, tables);
  await tables.drop(table);
  for (const [index, { bytes, isWhole }] of ranges.entries()) {
    const rows = `FROM ${clustered} WHERE piece = ${2 * index}`;
    const isTried = isWhole || bytes <= 1.5 * budget;
    if (isTried && (await take({ rows, isWhole, isLarge: bytes > budget }))) continue;
    await takePieces(await tables.store(`SELECT * EXCLUDE (piece) ${rows}`), tables, take, isTried);
  }
  await tables.drop(clustered);
}

interface Range {
  /** Holds for the labels of this range and of those before it. */
  readonly test: string;
  readonly bytes: number;
  readonly isWhole: boolean;
}

/** A condition that picks about one row for every `step` bytes. */
const sampled = (step: number) => `hash(rowid) % ${Math.ceil(step)} < bytes`;

/** Ranges of about `share` bytes. A label that would fill a good part of one gets a range of its own. */
async function rangesOf(table: string, share: number, tables: WorkTables): Promise<Range[]> {
  const step = Math.ceil(share / SAMPLES);
  const sample = await tables.texts(
    `SELECT label, sum(greatest(bytes, ${step})) FROM ${table} WHERE ${sampled(step)} OR rowid = 0
      GROUP BY label ORDER BY label`,
  );
  const ranges: Range[] = [];
  let bytes = 0;
  const end = (test: string, isWhole = false) => {
    ranges.push({ test, bytes, isWhole });
    bytes = 0;
  };
  for (const [index, [label, weight]] of sample.entries()) {
    // However the sample fell, some label is set apart, so that every range is smaller than the table.
    const isApart = Number(weight) > share / 2 || (ranges.length === 0 && index === sample.length - 1);
    if (isApart) end(`label < ${quote(label!)}`);
    bytes += Number(weight);
    if (isApart || (bytes >= share && index < sample.length - 1)) end(`label <= ${quote(label!)}`, isApart);
  }
  end('true');
  return ranges;
}

/** The first row of a run, and the one after its last. */
type Run = readonly [start: number, end: number];

/** Runs of about `share` bytes. */
async function runsOf(table: string, rows: number, share: number, tables: WorkTables): Promise<Run[]> {
  const step = Math.ceil(share / SAMPLES);
  const sample = await tables.texts(`SELECT rowid, greatest(bytes, ${step}) FROM ${table} WHERE ${sampled(step)}`);
  const runs: Run[] = [];
  let [start, bytes] = [0, 0];
  for (const [rowid, weight] of sample) {
    bytes += Number(weight);
    if (bytes <= share) continue;
    runs.push([start, Number(rowid)]);
    [start, bytes] = [Number(rowid), Number(weight)];
  }
  return [...runs, [start, rows]];
}

/**
 * Copies a table a run at a time, each sorted by `piece`, so that a scan for one piece skips most of it. The ranges
 * have the even numbers, and the padding the odd ones.
 */
async function cluster(table: string, ranges: readonly Range[], runs: Run[], isPadded: boolean, tables: WorkTables) {
  const search = (low: number, high: number): string => {
    if (low === high) return String(2 * low);
    const middle = (low + high) >> 1;
    return `CASE WHEN ${ranges[middle]!.test} THEN ${search(low, middle)} ELSE ${search(middle + 1, high)} END`;
  };
  const select = `SELECT *, ${search(0, ranges.length - 1)} AS piece, rowid AS place FROM ${table}`;
  const padding = `SELECT range // ${VECTOR} * 2 + 1 AS piece FROM range(${isPadded ? VECTOR * ranges.length : 0})`;
  const clustered = await tables.store(`SELECT *, 0 AS piece FROM ${table} LIMIT 0`);
  for (let run = runs.shift(); run; run = runs.shift()) {
    const [start, end] = run;
    const rows = `${select} WHERE rowid >= ${start} AND rowid < ${end} UNION ALL BY NAME ${padding}`;
    const insert = () =>
      tables.statements.attempt(
        `INSERT INTO ${clustered} SELECT * EXCLUDE (place) FROM (${rows}) ORDER BY piece, place`,
      );
    const middle = Math.floor((start + end) / 2);
    if (middle === start) await insert();
    else if (!(await tables.statements.ifItFits(insert))) runs.unshift([start, middle], [middle, end]);
  }
  return clustered;
}
