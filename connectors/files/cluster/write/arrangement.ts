import type { SinkData } from '../../../../core/kit.ts';
import { backticks, sparkText } from '../../../../core/kit.ts';
import type { Columns } from '../../write/columns.ts';
import type { Output } from '../../write/output.ts';
import type { Column } from '../../write/writer.ts';

/** A query whose rows lie in the tasks and the order that their files need. */
export interface Arrangement {
  readonly query: string;
  /** Its columns that name folders. */
  readonly partitionBy: readonly string[];
}

type Shape = Pick<SinkData, 'partitions' | 'ordered'>;

/** Whether the rows are shared between numbered files, by the sink or by the plan. */
export const hasParts = (shape: Shape, output: Output): boolean =>
  !output.singleFile && (output.partitions ?? shape.partitions) !== undefined;

/**
 * Spark cannot be told which task takes which rows. So where there are parts, their number is one more level of
 * folders, below those of the keys, and each such folder is written by one task.
 */
export function arrangeInParts(
  rows: string,
  shape: Shape,
  { keys, stored }: Columns,
  values: readonly string[],
  output: Output,
): Arrangement {
  const folders = keyNames(keys);
  const from = placed(rows, keys);
  const select = (source: string, by: readonly string[], order: readonly string[], names: readonly string[]) =>
    sorted(source, by, order, values, names);
  const names = keys.map(({ name }) => name);

  if (output.singleFile) return select(`SELECT /*+ REPARTITION(1) */ * FROM ${from}`, [], ['place'], []);
  if (!hasParts(shape, output)) {
    if (keys.length === 0) return { query: `SELECT ${values.join(', ')} FROM (${rows})`, partitionBy: [] };
    // Only unsorted rows may have a large folder shared between tasks.
    const hint = `${shape.ordered ? 'REPARTITION' : 'REBALANCE'}(${folders.join(', ')})`;
    return select(`SELECT /*+ ${hint} */ * FROM ${from}`, folders, ['place'], names);
  }

  const withPart = [...names, unusedName([...keys, ...stored])];
  if (output.partitions === undefined) {
    const by = [...folders, 'part'];
    return select(`SELECT * FROM ${from} DISTRIBUTE BY ${by.join(', ')}`, by, ['place'], withPart);
  }
  const order = rowOrder(shape);
  const window = `${keys.length > 0 ? `PARTITION BY ${folders.join(', ')} ` : ''}ORDER BY ${order.join(', ')}`;
  const shared = `SELECT *, ntile(${output.partitions}) OVER (${window}) - 1 AS share FROM ${from}`;
  return select(shared, [...folders, 'share'], order, withPart);
}

/** For files that cannot be renamed afterwards: a task for each part, with about as many rows as the others. */
export function arrangeInTasks(
  rows: string,
  shape: Shape,
  { keys }: Columns,
  values: readonly string[],
  output: Output,
): Arrangement {
  const tasks = output.partitions ?? shape.partitions;
  const order = rowOrder(shape);
  const hint = tasks ? `/*+ REPARTITION_BY_RANGE(${tasks}, ${output.partitions ? order.join(', ') : 'part'}) */ ` : '';
  const names = keys.map(({ name }) => name);
  return sorted(`SELECT ${hint}* FROM ${placed(rows, keys)}`, keyNames(keys), order, values, names);
}

const keyNames = (keys: readonly Column[]) => keys.map((_, index) => `k${index}`);

const rowOrder = ({ partitions }: Shape) => (partitions === undefined ? ['place'] : ['part', 'place']);

/** Adds k0, k1... with the text of each key, and `place`, which keeps the order of the rows through a shuffle. */
function placed(rows: string, keys: readonly Column[]): string {
  const texts = keys.map(({ sql }, index) => `nullif(${sparkText(sql)}, '') AS k${index}`);
  return `(SELECT ${['*', ...texts, 'monotonically_increasing_id() AS place'].join(', ')} FROM (${rows}))`;
}

/** Spark's writer sorts by the folders, and so mixes up the rows, unless it finds them sorted that way already. */
function sorted(
  source: string,
  folders: readonly string[],
  order: readonly string[],
  values: readonly string[],
  partitionBy: readonly string[],
): Arrangement {
  const all = [...values, ...folders.map((folder, index) => `${folder} AS ${backticks(partitionBy[index]!)}`)];
  const by = [...folders, ...order].join(', ');
  return { query: `SELECT ${all.join(', ')} FROM (SELECT * FROM (${source}) SORT BY ${by})`, partitionBy };
}

function unusedName(columns: readonly Column[]): string {
  let name = 'part';
  while (columns.some((column) => column.name.toLowerCase() === name)) name += '_';
  return name;
}
