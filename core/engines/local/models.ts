import type { Database } from '../../connector/database.ts';
import type { FileTree } from '../../connector/sink-data.ts';
import { loadPipeline, savePipeline } from '../../models/format/files.ts';
import { type FittedStage, fitPipeline, predictions } from '../../models/pipeline.ts';
import type { Model } from '../../plan/model.ts';
import { Analyser } from '../../sql/analyser/index.ts';
import type { Predict, Relation } from '../../sql/relation.ts';
import type { Subplans } from '../subplans.ts';

/** A stream plans each batch anew, over the same files. */
const loaded = new WeakMap<FileTree, readonly FittedStage[]>();

/** The models of one computation, each fitted once. */
export class LocalModels {
  readonly #fitted = new Map<Model, Promise<readonly FittedStage[]>>();
  readonly #sql: Analyser;

  constructor(
    private readonly database: Database,
    private readonly subplans: Subplans,
  ) {
    this.#sql = new Analyser({
      timeZone: database.emit.timeZone,
      now: 0n,
      table: () => undefined,
      tableNames: () => [],
      parameter: () => undefined,
      parameterNames: () => [],
    });
  }

  async predict(node: Predict): Promise<Relation> {
    return predictions(node, await this.#stagesOf(node.model), this.#sql);
  }

  async filesOf(model: Model): Promise<FileTree> {
    return savePipeline(await this.#stagesOf(model), this.database);
  }

  #stagesOf(model: Model): Promise<readonly FittedStage[]> {
    if (!this.#fitted.has(model)) this.#fitted.set(model, this.#obtain(model));
    return this.#fitted.get(model)!;
  }

  async #obtain(model: Model): Promise<readonly FittedStage[]> {
    const { name, stages, saved } = model;
    if (!saved)
      return this.subplans.stage(`fit ${name}`, stages[0]!.place, (runner) => fitPipeline(model, runner, this.#sql));
    if (!loaded.has(saved)) loaded.set(saved, await loadPipeline(model, this.database));
    return loaded.get(saved)!;
  }
}
