// What shared targets may hold: the published runs, taken in some serial order. A state is a list with each target's
// rows as sorted `key:run` texts, or null while it does not exist.

const keyOf = (row) => row.split(':')[0];

/** Undefined if the run is refused there. */
function written(rows, mode, fresh) {
  if (rows === null || mode === 'overwrite') return fresh;
  if (mode === 'error') return undefined;
  if (mode === 'ignore') return rows;
  if (mode === 'append') return [...rows, ...fresh].sort();
  const match = (row, among) => among.find((other) => keyOf(other) === keyOf(row));
  if (mode === 'overwritePartitions') return [...rows.filter((row) => !match(row, fresh)), ...fresh].sort();
  return [...rows.map((row) => match(row, fresh) ?? row), ...fresh.filter((row) => !match(row, rows))].sort();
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
