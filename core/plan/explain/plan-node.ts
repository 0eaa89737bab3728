import type { Details } from '../../connector/description.ts';

/** One operator of a plan, as people and tools read it. */
export interface PlanNode {
  readonly operator: string;
  readonly summary: string;
  readonly details: Details;
  /** The dataset whose rows this operator gives, if it is the last of one. */
  readonly dataset?: string;
  /** Whether rows move between partitions on their way in. A stage ends there. */
  readonly shuffle: boolean;
  /** Stages are numbered from 1, in an order in which they could run. */
  readonly stage: number;
  readonly inputs: readonly PlanNode[];
}

export type Draft = Omit<PlanNode, 'stage' | 'inputs'> & { readonly inputs: readonly Draft[] };

export function stageNumbering(): (root: Draft) => PlanNode {
  let stages = 0;
  function numberStage(top: Draft): PlanNode {
    // The stages below come first, so this one's number is known only after them.
    const below = new Map<Draft, PlanNode>();
    const findBelow = (node: Draft): void => {
      for (const input of node.inputs) {
        if (node.shuffle) below.set(input, numberStage(input));
        else findBelow(input);
      }
    };
    findBelow(top);
    const stage = ++stages;
    const finish = (node: Draft): PlanNode => below.get(node) ?? { ...node, stage, inputs: node.inputs.map(finish) };
    return finish(top);
  }
  return numberStage;
}
