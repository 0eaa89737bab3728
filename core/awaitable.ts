// One piece of code serves a source that answers at once and one that answers later, and is as prompt as its source.

export type Awaitable<Value> = Value | Promise<Value>;

/** Like `then`, but at once if the value is there. */
export function after<Value, Result>(
  value: Awaitable<Value>,
  next: (value: Value) => Awaitable<Result>,
): Awaitable<Result> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/** Like `Promise.all`, but at once if every value is there. */
export function allOf<const Values extends readonly unknown[]>(values: Values): Awaitable<Settled<Values>> {
  return values.some((value) => value instanceof Promise) ? Promise.all(values) : (values as Settled<Values>);
}

type Settled<Values> = { -readonly [Index in keyof Values]: Awaited<Values[Index]> };

/** Like `catch`, whether `work` throws or rejects. */
export function attempt<Result>(work: () => Awaitable<Result>, mend: (error: unknown) => Result): Awaitable<Result> {
  try {
    const result = work();
    return result instanceof Promise ? result.catch(mend) : result;
  } catch (error) {
    return mend(error);
  }
}
