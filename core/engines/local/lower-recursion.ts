import type { Recursive } from '../../sql/relation.ts';
import type { DuckEmitter } from './emitter.ts';

/** A level past both bounds is taken for a recursion that multiplies its rows without end. */
const MAX_LEVEL_ROWS = 10_000_000;
const MAX_GROWTH = 100;

/** Beside its own columns, each row has its level, and how many rows the anchor and the levels before it have. */
const COUNTERS = ['depth', 'anchored', 'earlier'];

/** The rows of the last level or, once the recursion has ended, of all. */
export const rowsOfRecursion = (id: number): string => `SELECT * EXCLUDE (${COUNTERS}) FROM r${id}`;

/** It stops once it has `enough` rows, as Spark does under a LIMIT. */
export function lowerRecursive(
  { id, columns, maxDepth }: Recursive,
  { anchor, step, enough }: { readonly anchor: string; readonly step: string; readonly enough?: number },
  emit: DuckEmitter,
): string {
  const tooDeep = emit.fail('RECURSION_LEVEL_LIMIT_EXCEEDED', `The recursion goes on after ${maxDepth} levels.`);
  const tooLarge = emit.fail(
    'RECURSION_ROW_LIMIT_EXCEEDED',
    `A level of the recursion has more than ${MAX_LEVEL_ROWS} rows, and ${MAX_GROWTH} times as many as the first. Does it ever end?`,
  );
  const level = `SELECT max(depth) + 1 AS depth, max(anchored) AS anchored, max(earlier) + count(*) AS earlier, count(*) AS size
    FROM r${id}${enough === undefined ? '' : ` HAVING max(r${id}.earlier) + count(*) < ${enough}`}`;
  const depth = `CASE WHEN depth > ${maxDepth} THEN ${tooDeep}
    WHEN size > greatest(${MAX_LEVEL_ROWS}, ${MAX_GROWTH} * anchored) THEN ${tooLarge} ELSE depth END`;
  const first = `SELECT *, 1, count(*) OVER (), 0::BIGINT FROM (${anchor})`;
  const next = `SELECT * EXCLUDE (${COUNTERS}, size), ${depth}, anchored, earlier FROM (${step}), (${level})`;
  const names = [...columns.map((_, index) => `f${index}`), ...COUNTERS];
  return `WITH RECURSIVE r${id}(${names}) AS (${first} UNION ALL ${next}) ${rowsOfRecursion(id)}`;
}
