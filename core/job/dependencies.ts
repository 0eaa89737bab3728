import type { Diagnostic, Place } from '../errors.ts';
import type { PlacedText } from '../placed-text.ts';
import { type DatasetSpec, findDataset, type Spec, type StepSpec, type TransformSpec } from '../spec/spec.ts';
import type { UserFunction } from '../task/operation.ts';
import { type Outline, outlineOfList, outlineOfOne, outlineOfQuery } from './sql-outline.ts';

/** The name by which a step's SQL reads the step's input. */
export const STEP_INPUT = 'this';

interface Edge {
  readonly dataset: DatasetSpec;
  place(): Place;
}

/** Which datasets read which, found from names and syntax before any source is opened. */
export class Dependencies {
  private readonly outlines = new Map<StepSpec | TransformSpec, readonly Outline[]>();
  private readonly edges = new Map<DatasetSpec, readonly Edge[]>();

  constructor(private readonly spec: Pick<Spec, 'datasets' | 'functions' | 'params'>) {}

  /** The SQL of a step, or the query that a transform starts from. */
  outlinesOf(part: StepSpec | TransformSpec): readonly Outline[] {
    let outlines = this.outlines.get(part);
    if (!outlines) {
      if ('sql' in part)
        outlines = [
          ...part.sql.map((text) => outlineOfOne(text, this.spec.params)),
          ...part.sqlLists.map((text) => outlineOfList(text, this.spec.params)),
        ];
      else outlines = part.start?.kind === 'sql' ? [outlineOfQuery(part.start.text, this.spec.params)] : [];
      this.outlines.set(part, outlines);
    }
    return outlines;
  }

  allOutlinesOf(dataset: DatasetSpec): Outline[] {
    return dataset.kind === 'source' ? [] : [dataset, ...dataset.steps].flatMap((part) => this.outlinesOf(part));
  }

  /** The targets and all that they need, each after its inputs. A cycle is reported, and cut where it closes. */
  order(targets: readonly DatasetSpec[]): { datasets: DatasetSpec[]; cycles: Diagnostic[] } {
    const done = new Set<DatasetSpec>();
    const path: DatasetSpec[] = [];
    const cycles: Diagnostic[] = [];
    const visit = (dataset: DatasetSpec): void => {
      if (done.has(dataset)) return;
      path.push(dataset);
      for (const edge of this.edgesOf(dataset)) {
        const start = path.indexOf(edge.dataset);
        if (start < 0) visit(edge.dataset);
        else cycles.push(cycleFault([...path.slice(start), edge.dataset], edge.place()));
      }
      done.add(path.pop()!);
    };
    targets.forEach(visit);
    return { datasets: [...done], cycles };
  }

  /** A dataset's own functions: those of its steps, and those that its SQL calls. */
  functionsOf(dataset: DatasetSpec): UserFunction[] {
    if (dataset.kind === 'source') return [];
    const outlines = this.allOutlinesOf(dataset);
    return [...dataset.steps.flatMap((step) => step.functions), ...outlines.flatMap((each) => this.calledIn(each))];
  }

  calledIn({ calls }: Outline): UserFunction[] {
    return calls.flatMap(({ name }) => this.spec.functions.get(name)?.fn ?? []);
  }

  inputsOf(dataset: DatasetSpec): DatasetSpec[] {
    return this.edgesOf(dataset).map((edge) => edge.dataset);
  }

  private edgesOf(dataset: DatasetSpec): readonly Edge[] {
    if (dataset.kind === 'source') return [];
    let edges = this.edges.get(dataset);
    if (!edges) {
      const names = [
        ...(dataset.start?.kind === 'from' ? [dataset.start.text] : []),
        ...this.outlinesOf(dataset).flatMap(tablesOf),
        ...dataset.steps.flatMap((step) => [
          ...step.datasets,
          ...this.outlinesOf(step)
            .flatMap(tablesOf)
            .filter((name) => name.text.toLowerCase() !== STEP_INPUT),
        ]),
      ];
      edges = names
        .flatMap((name) => {
          const input = findDataset(this.spec, name.text);
          return input ? [{ dataset: input, place: () => name.placeOf(0) }] : [];
        })
        .filter((edge, index, all) => all.findIndex((other) => other.dataset === edge.dataset) === index);
      this.edges.set(dataset, edges);
    }
    return edges;
  }
}

function tablesOf({ text, tables }: Outline): PlacedText[] {
  return tables
    .toSorted((a, b) => a.at - b.at)
    .map((table) => ({ text: table.text, placeOf: () => text.placeOf(table.at) }));
}

function cycleFault(cycle: readonly DatasetSpec[], place: Place): Diagnostic {
  return {
    message: `These datasets form a cycle, in which each reads the next: ${cycle.map(({ name }) => name).join(' -> ')}.`,
    place,
    hint:
      cycle.length === 2
        ? `A transform cannot read itself. In a "sql" step, the step's input is "${STEP_INPUT}".`
        : undefined,
  };
}
