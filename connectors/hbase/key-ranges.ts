import type { Datum, SourceFilter } from '../../core/kit.ts';
import { type Bytes, showBytes } from './bytes.ts';
import type { Codec } from './codec.ts';
import { LONGEST_KEY } from './layout.ts';

/** The keys from `start` until before `stop`, or to the table's end. */
export interface KeyRange {
  readonly start: Bytes;
  readonly stop?: Bytes;
}

/** In order, apart from each other, and none empty. */
export type KeyRanges = readonly KeyRange[];

export const ALL_KEYS: KeyRanges = [{ start: '' }];

const FIRST_NEGATIVE = '\x80';
/** Each range costs a scanner, so past this many the gaps between neighbours are read too. */
const MOST_RANGES = 128;

export const successor = (key: Bytes): Bytes => `${key}\0`;

export function union(ranges: readonly KeyRange[]): KeyRanges {
  const merged: KeyRange[] = [];
  const filled = ranges.filter(({ start, stop }) => stop === undefined || start < stop);
  for (const range of filled.sort((a, b) => (a.start < b.start ? -1 : Number(a.start > b.start)))) {
    const last = merged.at(-1);
    if (last && last.stop === undefined) break;
    if (!last || last.stop! < range.start) merged.push(range);
    else if (range.stop === undefined || range.stop > last.stop!)
      merged[merged.length - 1] = { ...last, stop: range.stop };
  }
  return merged;
}

export function complement(ranges: KeyRanges): KeyRanges {
  const starts = ['', ...ranges.flatMap(({ stop }) => stop ?? [])];
  return union(starts.map((start, index) => ({ start, stop: ranges[index]?.start })));
}

export const intersection = (sets: readonly KeyRanges[]): KeyRanges => complement(union(sets.flatMap(complement)));

/** The keys whose values are not less than the value that has this key. */
export function keysFrom(key: Bytes, order: Codec['order']): KeyRanges {
  if (order !== 'signed') return [{ start: key }];
  if (key < FIRST_NEGATIVE) return [{ start: key, stop: FIRST_NEGATIVE }];
  return union([{ start: '', stop: FIRST_NEGATIVE }, { start: key }]);
}

/** Ranges that hold the key of every row that passes the filters. */
export function rangesOfFilters(filters: readonly SourceFilter[], keyColumn: string, codec: Codec): KeyRanges {
  // As text, 7 may be stored as "007", so not even an equality tells the key.
  if (!codec.order) return ALL_KEYS;
  const around = (value: Datum, ranges: (key: Bytes) => KeyRanges): KeyRanges => {
    const key = codec.encode(value);
    return key === undefined || key.length >= LONGEST_KEY ? ALL_KEYS : ranges(key);
  };
  const only = (key: Bytes) => [{ start: key, stop: successor(key) }];
  const from = (key: Bytes) => keysFrom(key, codec.order);
  const after = (key: Bytes) => keysFrom(successor(key), codec.order);

  function rangesOf(filter: SourceFilter): KeyRanges {
    if ('column' in filter && filter.column !== keyColumn) return ALL_KEYS;
    switch (filter.kind) {
      case 'and':
        return intersection(filter.filters.map(rangesOf));
      case 'or':
        return union(filter.filters.flatMap(rangesOf));
      case 'in':
        return union(filter.values.flatMap((value) => around(value, only)));
      case '=':
        return around(filter.value, only);
      case '>=':
        return around(filter.value, from);
      case '>':
        return around(filter.value, after);
      case '<':
        return around(filter.value, (key) => complement(from(key)));
      case '<=':
        return around(filter.value, (key) => complement(after(key)));
      case 'isNull':
        return [];
      case '<>':
      case 'isNotNull':
        return ALL_KEYS;
    }
  }
  return coarsened(rangesOf({ kind: 'and', filters }));
}

function coarsened(ranges: KeyRanges): KeyRanges {
  const size = Math.ceil(ranges.length / MOST_RANGES);
  return ranges.flatMap(({ start }, index) =>
    index % size === 0 ? [{ start, stop: (ranges[index + size - 1] ?? ranges.at(-1)!).stop }] : [],
  );
}

/** The ranges that fall in each region. Only the regions' starts are used, so a gap in their list loses nothing. */
export function cutAtRegions(ranges: KeyRanges, regionStarts: readonly Bytes[]): KeyRanges[] {
  const starts = [...new Set(['', ...regionStarts])].sort();
  return starts
    .map((start, index) => intersection([ranges, [{ start, stop: starts[index + 1] }]]))
    .filter((parts) => parts.length > 0);
}

export function showRanges(ranges: KeyRanges): string {
  const shown = ranges.slice(0, 4).map(({ start, stop }) => {
    if (stop === successor(start)) return showBytes(start);
    if (stop === undefined) return start ? `from ${showBytes(start)}` : 'all';
    return `${start && `from ${showBytes(start)} `}before ${showBytes(stop)}`;
  });
  const more = ranges.length - shown.length;
  return [...shown, ...(more > 0 ? [`${more} more`] : [])].join(', ') || 'none';
}
