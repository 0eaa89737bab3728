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

/** For work on a key of which a column has few. All is forgotten once `most` are held, which bounds the memory. */
export function remembering<Key, Value>(most: number, compute: (key: Key) => Value): (key: Key) => Value {
  const known = new Map<Key, Value>();
  return (key) => {
    let value = known.get(key);
    if (value !== undefined) return value;
    value = compute(key);
    if (known.size >= most) known.clear();
    known.set(key, value);
    return value;
  };
}
