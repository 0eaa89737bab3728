// `_metadata` and `input_file_name()`. A source gets this hidden column only if SQL that reads it asks for either.

import type { Origin } from '../expression.ts';
import { type Expression, literal } from '../expression.ts';
import { callFunction } from '../functions/call.ts';
import { outputOf, passOn, scanOf, type Table, type View, viewOf } from '../relation.ts';
import { BIGINT, type Field, STRING, structOf, TIMESTAMP } from '../types.ts';
import { exposing, type Frame, project } from './frame.ts';
import { type ClauseScope, fail } from './scope.ts';

export const INPUT_FILE_NAME = 'input_file_name';

export const FILE_METADATA: Field = {
  name: '_metadata',
  type: structOf([
    { name: 'file_path', type: STRING },
    { name: 'file_name', type: STRING },
    { name: 'file_size', type: BIGINT },
    { name: 'file_modification_time', type: TIMESTAMP },
  ]),
};

/** The table without its last column, which only a query that names it gets. */
export function hidingMetadata(table: Table): View {
  const scan = scanOf(table);
  return { ...viewOf(table.name, project(scan, scan.columns.slice(0, -1).map(passOn))), withMetadata: table };
}

/** As in Spark, the column passes unseen through projections and filters, and ends at an aggregate or a union. */
export function carryingMetadata(before: Frame, after: Frame, qualifier?: string): Frame {
  const known = new Set(after.hidden.map(({ column }) => column.id));
  const lost = before.hidden.filter(({ column, isMetadata }) => isMetadata && !known.has(column.id));
  if (lost.length === 0) return after;
  const relation = exposing(
    after.relation,
    lost.map(({ column }) => column),
  );
  const carried = lost.filter(({ column }) => outputOf(relation).some(({ id }) => id === column.id));
  return {
    ...after,
    relation,
    hidden: [...after.hidden, ...carried.map((each) => ({ ...each, qualifier: qualifier ?? each.qualifier }))],
  };
}

/** Undefined if it is left to a cluster. */
export function resolveInputFileName(origin: Origin, scope: ClauseScope): Expression | undefined {
  const [file, other] =
    scope.layers.map(({ hidden }) => hidden.filter(({ isMetadata }) => isMetadata)).find(({ length }) => length > 0) ??
    [];
  if (other) {
    const message = 'input_file_name() cannot tell which of several sources it is about.';
    fail(origin, 'MULTI_SOURCES_UNSUPPORTED_FOR_EXPRESSION', message, 'Name one, as in orders._metadata.file_path.');
  }
  if (!file && scope.environment.spark) return undefined;
  if (!file) {
    const hint = 'Add it as a column in the transform that reads the files, before any aggregate or union.';
    fail(origin, undefined, 'input_file_name() has no file source to ask here.', hint);
  }
  scope.uses.push({ id: file.column.id, column: file.column, origin });
  const path: Expression = { kind: 'field', input: file.column, index: 0, type: STRING };
  // Spark spells a local path otherwise here than in `file_path`.
  return callFunction(
    'regexp_replace',
    [path, literal('^file:/', STRING), literal('file:///', STRING)],
    scope.environment,
  );
}
