import { project } from '../sql/analyser/frame.ts';
import { formula } from '../sql/formula.ts';
import { type Distinct, outputOf, passOn, type Scan, scanOf, viewOf } from '../sql/relation.ts';
import { typeDdl } from '../sql/types.ts';
import { eventTimeAmong } from './event-times.ts';
import type { Continued, OperatorContext } from './operator.ts';

/** Gives the rows whose key no batch has had. A key is forgotten only if it holds the event time. */
export function continueDistinct(node: Distinct, context: OperatorContext): Continued {
  const { watermark } = context;
  const columns = outputOf(node);
  const keys = node.on ?? columns;
  const time = eventTimeAmong(columns, context.times);
  const positions = keys.map((key) => columns.findIndex(({ id }) => id === key.id));
  const timeKey = keys.findIndex(({ id }) => id === time?.id);
  const state = context.state({
    schema: keys.map(({ type }, index) => ({ name: `key${index}`, type })),
    keys: keys.length,
    time: timeKey < 0 ? undefined : timeKey,
  });

  const batch = viewOf('distinct rows', { ...node, input: time ? watermark.inTime(node.input, time) : node.input });
  const [candidates, seen] = [scanOf(batch), scanOf(state.touchedBy(batch, positions))];
  const keysOf = (rows: Scan) => positions.map((position) => rows.columns[position]!);
  const sameKey = keys.map((_, index) => `c${index} <=> c${keys.length + index}`).join(' AND ') || 'true';
  const fresh = viewOf('new rows', {
    kind: 'join',
    how: 'anti',
    left: candidates,
    right: seen,
    condition: formula(sameKey, [...keysOf(candidates), ...seen.columns], context),
  });

  const added = scanOf(fresh);
  return {
    relation: { ...scanOf(fresh), columns },
    operator: state.operator(
      `by (${keys.map(({ name, type }) => `${name} ${typeDdl(type)}`).join(', ')})`,
      project(added, keysOf(added).map(passOn)),
    ),
  };
}
