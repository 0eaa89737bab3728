import type { PlacedText } from '../../placed-text.ts';
import { finishedView } from '../../plan/finished-view.ts';
import type { Frame } from '../../sql/analyser/index.ts';
import { queryOver } from '../../sql/formula.ts';
import type { Table } from '../../sql/relation.ts';
import { quoteText } from '../../sql/spark/syntax.ts';
import { columnName } from '../fields.ts';
import type { StepContext } from '../step.ts';

export const edgeKeys = {
  src: columnName.optional().describe('The column of the vertex that an edge leaves. By default, `src`.'),
  dst: columnName.optional().describe('The column of the vertex that it enters. By default, `dst`.'),
};

/** The rows as `src` and `dst`, of one type. */
export function edgesOf(input: Frame, keys: { src?: PlacedText; dst?: PlacedText }, context: StepContext): Table {
  const ends = (['src', 'dst'] as const).map((key) =>
    context.sql.column(input, keys[key] ?? { text: key, placeOf: () => context.place }),
  );
  const [src, dst] = ends.map(({ name }, index) => {
    const failure = `raise_error(${quoteText(`An edge has NULL in "${name}". Put "dropna" before this step.`)})`;
    return `coalesce(c${index}, ${failure}, c${1 - index})`;
  });
  return finishedView(
    'edges',
    queryOver(`SELECT ${src} AS src, ${dst} AS dst FROM this`, input.relation, ends, context),
  );
}
