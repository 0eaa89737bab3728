import { SpecError } from '../errors.ts';
import { finishedView } from '../plan/finished-view.ts';
import type { Plan } from '../plan/plan.ts';
import { AwaitingAnswer, type Frame } from '../sql/analyser/index.ts';
import type { Row } from '../sql/datum.ts';
import type { Origin } from '../sql/expression.ts';
import type { View } from '../sql/relation.ts';

/** Computes all the rows of a small view, while a job is compiled. Gives none if a source has changed its schema. */
export type FetchRows = (view: View, broadcasts: Plan['broadcasts']) => Promise<readonly Row[] | undefined>;

/** The analyser cannot wait, so the rows that it needs are noted here, and kept for its next attempt. */
export class RowProbes {
  readonly #answers = new Map<string, readonly Row[]>();
  readonly #unasked = new Map<string, View>();

  /** `barred` completes "A pivot must list its values ...", where the rows may change from one plan to the next. */
  rowsOf(frame: Frame, origin: Origin, dataset: string, barred?: string): readonly Row[] {
    const place = origin();
    if (barred) throw new SpecError(`A pivot must list its values ${barred}.`, { place });
    // Through a YAML alias, one place may serve several steps.
    const key = JSON.stringify([dataset, place.file, place.line, place.column]);
    const rows = this.#answers.get(key);
    if (rows) return rows;
    this.#unasked.set(key, finishedView('values of a pivot', frame));
    throw new AwaitingAnswer('the columns of its pivot depend on the data');
  }

  /** Gives the views that the last analysis stopped at, each with what takes its rows. */
  questions(): { view: View; answer(rows: readonly Row[]): void }[] {
    const unasked = [...this.#unasked];
    this.#unasked.clear();
    return unasked.map(([key, view]) => ({ view, answer: (rows) => this.#answers.set(key, rows) }));
  }
}
