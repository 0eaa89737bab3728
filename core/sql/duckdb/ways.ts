/** How DuckDB computes a value: for the rows that pass `when`, or for all. */
export interface Way {
  readonly when?: string;
  readonly sql: string;
}

/** Each row takes the first way that is open to it. */
export function firstOf(ways: readonly Way[], rest: string): string {
  return ways.reduceRight(
    (other, { when, sql }) => (when ? `(CASE WHEN ${when} THEN ${sql} ELSE ${other} END)` : sql),
    rest,
  );
}

export const allOf = (...tests: (string | undefined)[]): string | undefined =>
  tests.filter(Boolean).join(' AND ') || undefined;
