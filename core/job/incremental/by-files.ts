import type { SourceFilter } from '../../connector/scan.ts';
import { lineageOf } from '../../plan/lineage.ts';
import type { Dataset } from '../../plan/plan.ts';
import { schedule } from '../../plan/schedule.ts';
import type { SourceTable } from '../../plan/source-table.ts';
import { scansIn } from '../../sql/walk.ts';
import type { Identity, Increment, SourceState } from './increment.ts';

/** The source has left out the old files itself. */
export function byFiles(table: SourceTable, dataset: Dataset, identity: Identity, previous?: SourceState): Increment {
  const taken = (written: readonly Dataset[]) => table.source.increments!.takenFiles(scansOf(table, written));
  return {
    table,
    dataset,
    previous,
    probes: [],
    isEmpty: async ({ written }) => taken(written).count === 0,
    async advance({ written, note }) {
      const { memory, notes } = taken(written);
      notes.forEach(note);
      return { version: 2, ...identity, files: memory };
    },
  };
}

/** The filters of each scan that the sinks need. What only a check reads has reached no sink, and does not count. */
function scansOf(table: SourceTable, written: readonly Dataset[]): (readonly SourceFilter[])[] {
  if ([...lineageOf(written).rdds.keys()].some((rdd) => rdd.kind === 'splits' && rdd.table === table)) return [[]];
  const { stored, outputs } = schedule(written);
  return [...stored, ...outputs.values()]
    .flatMap(({ relation }) => scansIn(relation))
    .flatMap((scan) => (scan.table === table && scan.filters ? [scan.filters] : []));
}
