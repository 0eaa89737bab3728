/** DuckDB builds a list anew for each file, so one list of all would take time by the square of their number. */
const LONGEST_LIST = 128;

/** SQL for that one of the literals which stands at the position of the current row's file. */
export function byFile(literals: readonly string[], position = 'CAST(file_index AS BIGINT)'): string {
  const search = (low: number, high: number): string => {
    const own = literals.slice(low, high);
    if (own.length > 0 && own.every((literal) => literal === own[0])) return own[0]!;
    if (own.length <= LONGEST_LIST) return `[${own.join(', ')}][${position} + ${1 - low}]`;
    const middle = (low + high) >> 1;
    return `CASE WHEN ${position} < ${middle} THEN ${search(low, middle)} ELSE ${search(middle, high)} END`;
  };
  return search(0, literals.length);
}
