import { finishedView } from '../plan/finished-view.ts';
import type { PlannedCheck } from '../plan/plan.ts';
import type { CheckSpec } from '../spec/spec.ts';
import { frameOf } from '../sql/analyser/index.ts';
import { scanOf, viewOf } from '../sql/relation.ts';
import { countRows } from '../steps/checks.ts';
import type { Analysis } from './analysis.ts';

const SAMPLE_ROWS = 5;

/** The count and the sample both read the rows at fault, so those are found once. */
export function planChecks(checks: readonly CheckSpec[], analysis: Analysis): PlannedCheck[] {
  return checks.flatMap(({ rule, query }) => {
    const { name, place } = query;
    const found = analysis.outcomes.get(name)?.dataset;
    if (!rule || !found) return [];
    if (rule.kind === 'rows' || found.kind === 'elements') return [{ ...rule, count: found }];
    const frame = frameOf(found, name);
    const count = finishedView(
      `count of ${name}`,
      countRows.plan(frame, undefined, analysis.stepContext(place, query)),
    );
    const sample = viewOf(`sample of ${name}`, { kind: 'limit', input: scanOf(found), count: SAMPLE_ROWS });
    return [{ ...rule, count, sample }];
  });
}
