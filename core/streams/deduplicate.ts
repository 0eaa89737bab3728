import { project } from '../sql/analyser/frame.ts';
import { newColumn } from '../sql/expression.ts';
import { formula } from '../sql/formula.ts';
import { type Distinct, outputOf, passOn, type Relation, scanOf, viewOf } from '../sql/relation.ts';
import { typeDdl } from '../sql/types.ts';
import { eventTimeAmong } from './event-times.ts';
import type { Continued, OperatorContext } from './operator.ts';

/** Gives the rows whose key no batch has had. A key is forgotten only if it holds the event time. */
export function continueDistinct(node: Distinct, context: OperatorContext): Continued {
  const { watermark } = context;
  const columns = outputOf(node);
  const keys = node.on ?? columns;
  const time = eventTimeAmong(columns, context.times);
  const state = context.state(keys.map(({ type }, index) => ({ name: `key${index}`, type })));

  const seen = scanOf(state.rows);
  const sameKey = keys.map((_, index) => `c${index} <=> c${keys.length + index}`).join(' AND ') || 'true';
  const fresh = viewOf('new rows', {
    kind: 'join',
    how: 'anti',
    left: { ...node, input: time ? watermark.inTime(node.input, time) : node.input },
    right: seen,
    condition: formula(sameKey, [...keys, ...seen.columns], context),
  });

  const added = scanOf(fresh);
  const addedKeys = keys.map((key) => passOn(added.columns[columns.findIndex(({ id }) => id === key.id)]!));
  const kept = state.rows.schema.map(newColumn);
  const inputs = [scanOf(state.rows), project(added, addedKeys)];
  const all: Relation = { kind: 'setOperation', operator: 'union', all: true, inputs, columns: kept };
  const keptTime = kept[keys.findIndex(({ id }) => id === time?.id)];
  return {
    relation: { ...scanOf(fresh), columns },
    operator: state.operator(
      `by (${keys.map(({ name, type }) => `${name} ${typeDdl(type)}`).join(', ')})`,
      keptTime ? watermark.select('open', all, keptTime) : all,
    ),
  };
}
