// Cuts a table into pieces that fit in memory, as a sample sort does. DuckDB's own sort cannot do it: it holds 122,880
// rows at once, however wide they are.

import { quote } from '../../sql/duckdb/syntax.ts';
import { formAt } from './frugal-forms.ts';
import type { WorkTables } from './work-tables.ts';

/** The most pieces that one pass makes. With more, each would be read from many parts that are smaller than a vector. */
const FAN_OUT = 64;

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
  return [16 * (columns.length + 1), ...lengths].join(' + ');
}

/** Hands over the rows of a table with the columns `label` and `bytes`, in the order of the labels, and drops it. */
export async function takePieces(table: string, tables: WorkTables, take: Take, hasFailed = false): Promise<void> {
  // A piece is held as input, as the operator's state and as its result, and a state may double as it grows.
  const budget = tables.statements.limits.buffers / 8;
  const [total, others] = (await tables.numbers(
    `SELECT coalesce(sum(bytes), 0), count(*) FILTER (label <> (SELECT label FROM ${table} WHERE rowid = 0)) FROM ${table}`,
  )) as [number, number];
  const isLarge = total > budget;
  const isTried = others === 0 || !(isLarge || hasFailed);
  if (isTried && (await take({ rows: `FROM ${table}`, isWhole: others === 0, isLarge }))) return tables.drop(table);

  const count = Math.min(FAN_OUT, Math.max(4, Math.ceil(total / budget)));
  const ranges = await rangesOf(table, total, count, tables);
  const clustered = await cluster(table, total, 2 * budget, ranges, tables);
  await tables.drop(table);
  for (const [index, { bytes, isWhole }] of ranges.entries()) {
    const rows = `FROM ${clustered} WHERE piece = ${index}`;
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

/** About `count` ranges of equal bytes. A label that would fill a good part of one gets a range of its own. */
async function rangesOf(table: string, total: number, count: number, tables: WorkTables): Promise<Range[]> {
  const share = total / count;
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

/** Copies a table in runs that fit in memory, each sorted by `piece`, so that a scan for one piece skips most of it. */
async function cluster(table: string, total: number, runBytes: number, ranges: readonly Range[], tables: WorkTables) {
  const search = (low: number, high: number): string => {
    if (low === high) return String(low);
    const middle = (low + high) >> 1;
    return `CASE WHEN ${ranges[middle]!.test} THEN ${search(low, middle)} ELSE ${search(middle + 1, high)} END`;
  };
  const select = `SELECT *, CAST(${search(0, ranges.length - 1)} AS SMALLINT) AS piece FROM ${table}`;
  const clustered = await tables.store(`${select} LIMIT 0`);
  const [rows] = await tables.numbers(`SELECT count(*) FROM ${table}`);

  const copy = async (start: number, end: number): Promise<void> => {
    const insert = () =>
      tables.statements.attempt(
        `INSERT INTO ${clustered} ${select} WHERE rowid >= ${start} AND rowid < ${end} ORDER BY piece, rowid`,
      );
    if (end - start <= 1) await insert();
    else if (!(await tables.statements.ifItFits(insert))) {
      const middle = Math.floor((start + end) / 2);
      await copy(start, middle);
      await copy(middle, end);
    }
  };
  const step = Math.ceil(Math.min(total, runBytes) / SAMPLES);
  const marks = await tables.texts(`SELECT rowid, greatest(bytes, ${step}) FROM ${table} WHERE ${sampled(step)}`);
  let [start, bytes] = [0, 0];
  for (const [rowid, weight] of marks) {
    bytes += Number(weight);
    if (bytes <= runBytes) continue;
    await copy(start, Number(rowid));
    [start, bytes] = [Number(rowid), Number(weight)];
  }
  await copy(start, rows!);
  return clustered;
}
