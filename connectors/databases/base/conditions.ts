import type { SourceFilter } from '../../../core/kit.ts';
import type { Comparer } from './dialect.ts';

const MOST_VALUES = 1000;

/** A condition that holds for at least the rows that pass the filter. Undefined stands for all rows. */
export function pushedCondition(
  filter: SourceFilter,
  comparer: Comparer,
  quoted: (name: string) => string,
): string | undefined {
  if (!('column' in filter)) {
    return joined(
      filter.kind,
      filter.filters.map((part) => pushedCondition(part, comparer, quoted)),
    );
  }
  if ('value' in filter) return comparer.conditionOf(filter);
  const { column, type } = filter;
  if ('values' in filter) {
    if (filter.values.length > MOST_VALUES) return undefined;
    const parts = filter.values.map((value) => comparer.conditionOf({ kind: '=', column, type, value }));
    // Only plain equalities fold into an IN.
    const start = `${quoted(column)} = `;
    if (parts.length === 0 || !parts.every((part) => part?.startsWith(start))) return joined('or', parts);
    return `${quoted(column)} IN (${parts.map((part) => part!.slice(start.length)).join(', ')})`;
  }
  if (filter.kind === 'isNotNull') return `${quoted(column)} IS NOT NULL`;
  return comparer.mayReadAsNull(column, type) ? undefined : `${quoted(column)} IS NULL`;
}

function joined(kind: 'and' | 'or', parts: readonly (string | undefined)[]): string | undefined {
  const known = parts.filter((part) => part !== undefined);
  if (known.length === 0 || (kind === 'or' && known.length < parts.length)) return undefined;
  return known.length === 1 ? known[0] : `(${known.join(` ${kind.toUpperCase()} `)})`;
}
