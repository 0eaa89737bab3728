// The rows that a cursor cannot tell from new ones, by their fingerprints.

import type { Cursor, Fingerprints } from './increment.ts';

function united(all: readonly Fingerprints[]): Fingerprints {
  const result: Record<string, number> = {};
  for (const each of all)
    for (const [key, copies] of Object.entries(each)) result[key] = Math.max(copies, result[key] ?? 0);
  return result;
}

export const rememberedBy = ({ ties, nulls, window }: Cursor): Fingerprints =>
  united([ties, nulls, ...(window?.missing ?? []).map(({ rows }) => rows)]);

/** A row that is missing for one run is not new when it comes back. It is kept while `isInWindow` may hold of its value. */
export function withMissingRows(
  before: Cursor | undefined,
  next: Cursor,
  isInWindow: (value: string) => boolean,
): Cursor {
  if (before?.value === undefined || before.columns !== next.columns) return next;
  const earlier = [...(before.window?.missing ?? [])];
  let { ties } = next;
  if (before.value === next.value) ties = united([ties, before.ties]);
  else {
    const lost = Object.entries(before.ties).filter(([key, copies]) => copies > (ties[key] ?? 0));
    if (lost.length > 0) earlier.push({ upTo: before.value, rows: Object.fromEntries(lost) });
  }
  return {
    ...next,
    ties,
    window: next.window && { ...next.window, missing: earlier.filter(({ upTo }) => isInWindow(upTo)) },
  };
}
