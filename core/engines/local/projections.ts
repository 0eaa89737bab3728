// DuckDB's cost grows faster than a chain of projections does: in buffers for each level, and in what it inlines into filters.

import { type Expression, isPlaced } from '../../sql/expression.ts';
import type { Project } from '../../sql/relation.ts';
import { columnsUsedBy } from '../../sql/walk.ts';

/** Takes in the projections below for as long as that neither repeats nor nests a computation. */
export function merged(top: Project): Project {
  let { items, input } = top;
  for (; input.kind === 'project' && !input.items.some(({ value }) => isPlaced(value)); input = input.input) {
    const below = new Map(input.items.map(({ column, value }) => [column.id, value]));
    const isPassedOn = ({ id }: { id: number }) => {
      const value = below.get(id);
      return value === undefined || (value.kind === 'column' && value.id === id);
    };
    const moved = items.flatMap(({ value }) => (value.kind === 'column' && !isPassedOn(value) ? value.id : []));
    const isFree = (value: Expression) => value.kind === 'column' || columnsUsedBy(value).every(isPassedOn);
    if (new Set(moved).size < moved.length || !items.every(({ value }) => isFree(value))) break;
    items = items.map((item) =>
      item.value.kind === 'column' ? { ...item, value: below.get(item.value.id) ?? item.value } : item,
    );
  }
  return { ...top, items, input };
}

/** In characters of SQL. */
const MOST_INLINED = 50_000;

/** Knows how long each column's SQL would be with that of its inputs written out, as DuckDB does to push a filter down. */
export class Inlining {
  readonly #lengths = new Map<string, number>();

  /** The SQL for a column, behind a fence if need be: no filter is pushed through a call of `random`. */
  bounded(name: string, sql: string): string {
    if (sql === name) return sql;
    const inlined = (sql.match(/\bn\d+\b/g) ?? []).reduce((total, input) => total + (this.#lengths.get(input) ?? 0), 0);
    this.#lengths.set(name, inlined > MOST_INLINED ? 0 : inlined + sql.length);
    return inlined > MOST_INLINED ? `CASE WHEN random() >= 0 THEN ${sql} END` : sql;
  }
}
