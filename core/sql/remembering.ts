/** For work on a format or a pattern, which seldom changes from one row to the next. */
export function rememberingLast<Keys extends readonly unknown[], Value>(
  compute: (...keys: Keys) => Value,
): (...keys: Keys) => Value {
  let last: { keys: Keys; value: Value } | undefined;
  return (...keys) => {
    if (!last?.keys.every((key, index) => key === keys[index])) last = { keys, value: compute(...keys) };
    return last.value;
  };
}
