// What an upsert with `sequenceBy` must give, worked out from all the events at once.
// An event is { id, seq, city, note, op }, and the op 'D' deletes.

const rank = ({ op, city, note }) => (op === 'D' ? '2' : `1 ${city ?? ' '} ${note ?? ' '}`);

/** For each key, its events in order. Of those with one `seq`, a delete counts, or else the greatest values. */
function timelines(events) {
  const keys = new Map();
  for (const event of events) {
    const places = keys.get(event.id) ?? keys.set(event.id, new Map()).get(event.id);
    const rival = places.get(event.seq);
    if (!rival || rank(event) > rank(rival)) places.set(event.seq, event);
  }
  return [...keys.values()].map((places) => [...places.values()].sort((a, b) => a.seq - b.seq));
}

export const currentRows = (events) =>
  timelines(events)
    .map((timeline) => timeline.at(-1))
    .filter(({ op }) => op !== 'D');

export function historyRows(events, tracked) {
  return timelines(events).flatMap((timeline) => {
    const spans = [];
    let open = null;
    for (const event of timeline) {
      if (open && event.op !== 'D' && tracked.every((name) => open[name] === event[name])) {
        Object.assign(open, event);
        continue;
      }
      if (open) open.__END_AT = event.seq;
      open = event.op === 'D' ? null : { ...event, __START_AT: event.seq, __END_AT: null };
      if (open) spans.push(open);
    }
    return spans;
  });
}
