// What shared targets may hold: the published runs, taken in some serial order. A state is a list with each target's
// rows as sorted `key:run` texts, or null while it does not exist.

const keyOf = (row) => row.split(':')[0];

/** Undefined if the run is refused there. */
function written(rows, mode, fresh) {
  if (rows === null || mode === 'overwrite') return fresh;
  if (mode === 'error') return undefined;
  if (mode === 'ignore') return rows;
  const kept = mode === 'append' ? rows : rows.filter((row) => !fresh.map(keyOf).includes(keyOf(row)));
  return [...kept, ...fresh].sort();
}

/** A run publishes to all of its targets or to none. */
function published(state, { id, keys, modes }) {
  const fresh = keys.map((key) => `${key}:${id}`).sort();
  const next = state.map((rows, target) => (modes[target] ? written(rows, modes[target], fresh) : rows));
  return next.includes(undefined) ? [] : [next];
}

const orders = (runs) =>
  runs.length === 0
    ? [[]]
    : runs.flatMap((run) => orders(runs.filter((other) => other !== run)).map((rest) => [run, ...rest]));

/** Each run has `counts`: true, false, or undefined if it was killed or has said that its publish is pending. */
export function statesAfter(states, sideBySide) {
  const step = (before, run) => [
    ...(run.counts === true ? [] : before),
    ...(run.counts === false ? [] : before.flatMap((state) => published(state, run))),
  ];
  const all = orders(sideBySide).flatMap((order) => order.reduce(step, states));
  return [...new Map(all.map((state) => [JSON.stringify(state), state])).values()];
}
