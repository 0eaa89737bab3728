import type { Place } from '../errors.ts';
import { project } from './analyser/frame.ts';
import type { Analyser } from './analyser/index.ts';
import { columnsOf, type Frame, frameOver } from './analyser/index.ts';
import { type AggregateCall, type Expression, newColumn, substituted } from './expression.ts';
import { passOn, type Relation } from './relation.ts';

export interface FormulaContext {
  readonly sql: Analyser;
  /** Where a fault in the formula is reported. */
  readonly place: Place;
}

/** Types a piece of SQL that tsspark itself has written, in which c0, c1... stand for the operands. */
export function formula(text: string, operands: readonly Expression[], { sql, place }: FormulaContext): Expression {
  const { frame, meanings } = standIns(operands);
  return substituted(sql.expression(frame, { text, placeOf: () => place }), meanings);
}

/** A formula that is one call of an aggregate function. */
export function aggregateFormula(
  text: string,
  operands: readonly Expression[],
  { sql, place }: FormulaContext,
): AggregateCall {
  const { frame, meanings } = standIns(operands);
  let node: Relation = sql.select(frame, [{ text, placeOf: () => place }]).relation;
  while (node.kind === 'project') node = node.input;
  if (node.kind !== 'aggregate') throw new Error(`${text} is no aggregate.`);
  const call = node.aggregates[0]!.value;
  return { ...call, args: call.args.map((arg) => substituted(arg, meanings)) };
}

/** The rows as the operands alone, which are named c0, c1... */
export const operandsOver = (rows: Relation, operands: readonly Expression[]): Relation =>
  project(
    rows,
    operands.map((value, index) => ({ column: newColumn({ name: `c${index}`, type: value.type }), value })),
  );

/** A formula that is a whole query, which reads the operands from `this`. */
export function queryOver(
  text: string,
  rows: Relation,
  operands: readonly Expression[],
  { sql, place }: FormulaContext,
): Frame {
  return sql.query({ text, placeOf: () => place }, { this: frameOver(operandsOver(rows, operands)) });
}

/** Has `explain` show a step, and not the query that it is made of. */
export function shownAs(name: string, summary: string, frame: Frame): Frame {
  return {
    ...frame,
    relation: { kind: 'project', input: frame.relation, items: columnsOf(frame).map(passOn), step: { name, summary } },
  };
}

function standIns(operands: readonly Expression[]) {
  const columns = operands.map(({ type }, index) => newColumn({ name: `c${index}`, type }));
  return {
    frame: frameOver({ kind: 'values', columns, rows: [] }),
    meanings: new Map(columns.map(({ id }, index) => [id, operands[index]!])),
  };
}
