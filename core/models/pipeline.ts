import { placed } from '../errors.ts';
import type { Model, StageCall } from '../plan/model.ts';
import type { SubplanRunner } from '../plan/procedure.ts';
import { project } from '../sql/analyser/frame.ts';
import { type Analyser, relationOf } from '../sql/analyser/index.ts';
import { operandsOver, queryOver } from '../sql/formula.ts';
import { isVector } from '../sql/linear-types.ts';
import { outputOf, type Predict, passOn, type Relation, scanOf, viewOf } from '../sql/relation.ts';
import type { Stage, Training } from './stage.ts';
import { StageRows } from './stage-rows.ts';
import { findStage } from './stages/index.ts';

export interface FittedStage {
  readonly call: StageCall;
  readonly stage: Stage;
  readonly state: unknown;
}

/** Fits each stage to the rows as the stages before it have transformed them. */
export async function fitPipeline(model: Model, runner: SubplanRunner, sql: Analyser): Promise<FittedStage[]> {
  const { table, count, drop } = await runner.store(model.training!);
  const scan = scanOf(table);
  const fitted: FittedStage[] = [];
  let rows = StageRows.over(scan, scan.columns, model.stages[0]!, sql);
  for (const column of scan.columns.filter(({ type }) => isVector(type))) {
    const { query } = trainingOn(rows, model.stages[0]!, runner, sql);
    const [first] = await query(
      'SELECT coalesce(c0.size, array_size(c0.values)) FROM this WHERE c0 IS NOT NULL LIMIT 1',
      [column],
    );
    rows = rows.knowing(column.name, { size: first?.[0] as number | undefined });
  }
  for (const call of model.stages) {
    const stage = findStage(call.name)!;
    rows = rows.at(call);
    if (stage.estimator && count === 0) throw rows.error('has no rows to learn from');
    const state = await stage.estimator
      ?.fit(trainingOn(rows, call, runner, sql), call.params)
      .catch((error) => Promise.reject(placed(error, call.place)));
    fitted.push({ call, stage, state });
    rows = stage.transform(rows, call.params, state);
  }
  await drop();
  return fitted;
}

function trainingOn(rows: StageRows, call: StageCall, runner: SubplanRunner, sql: Analyser): Training {
  const { name, place } = call;
  return {
    rows,
    query: (text, values) =>
      runner.all(viewOf(name, relationOf(queryOver(text, rows.relation, values, { sql, place })))),
    distribute: (values) => runner.distribute(viewOf(name, operandsOver(rows.relation, values))),
    on: (others) => trainingOn(others, call, runner, sql),
  };
}

/** The node as plain projections and filters. */
export function predictions(
  { input, args, columns }: Predict,
  fitted: readonly FittedStage[],
  sql: Analyser,
): Relation {
  let rows = StageRows.over(input, args, fitted[0]!.call, sql);
  for (const { call, stage, state } of fitted) rows = stage.transform(rows.at(call), call.params, state);
  const added = columns.map((column) => ({ column, value: rows.column(column.name) }));
  return project(rows.relation, [...outputOf(input).map(passOn), ...added]);
}
