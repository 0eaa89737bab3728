// What the least and greatest values of a part of a file rule out.

import { type DataType, type Datum, isIntegral, type SourceFilter, sameType } from '../../../core/kit.ts';

/** That of a string is its UTF-8. */
export type Bound = number | bigint | Buffer;
export type Bounds = readonly [lowest: Bound | undefined, highest: Bound | undefined];

export type ColumnFilter = Exclude<SourceFilter, { readonly filters: unknown }>;

/** Whether some row may pass all the filters, given what each column allows. */
export function mayPassAll(filters: readonly SourceFilter[], mayPass: (filter: ColumnFilter) => boolean): boolean {
  const passes = (filter: SourceFilter): boolean =>
    'filters' in filter ? filter.filters[filter.kind === 'and' ? 'every' : 'some'](passes) : mayPass(filter);
  return filters.every(passes);
}

/** Whether a value of the `stored` type between these bounds may pass. */
export function mayLieWithin(filter: ColumnFilter, stored: DataType, bounds: Bounds | undefined): boolean {
  const [lowest, highest] = bounds ?? [];
  if (lowest === undefined || highest === undefined || !comparable(stored, filter.type)) return true;
  const holds = (value: Datum) => !(compare(value, lowest) < 0 || compare(value, highest) > 0);
  switch (filter.kind) {
    case '=':
      return holds(filter.value);
    case 'in':
      return filter.values.some(holds);
    case '<':
      return !(compare(filter.value, lowest) <= 0);
    case '<=':
      return !(compare(filter.value, lowest) < 0);
    case '>':
      return !(compare(filter.value, highest) >= 0);
    case '>=':
      return !(compare(filter.value, highest) > 0);
    default:
      return true;
  }
}

const comparable = (stored: DataType, wanted: DataType) =>
  wanted.kind === 'string' && wanted.collation
    ? false
    : sameType(stored, wanted) || (isIntegral(stored) && isIntegral(wanted));

/** NaN if either is, and then nothing is ruled out. */
function compare(value: Datum, bound: Bound): number {
  if (typeof bound === 'object') return Buffer.compare(Buffer.from(value as string), bound);
  const number = value as number | bigint;
  return number < bound ? -1 : number > bound ? 1 : number >= bound ? 0 : Number.NaN;
}
