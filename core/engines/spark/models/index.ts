import type { FileTree } from '../../../connector/sink-data.ts';
import { type Place, placed, RunError } from '../../../errors.ts';
import { classNamed, javaName } from '../../../models/classes.ts';
import {
  metadataFile,
  newUid,
  partsIn,
  pipelineMetadata,
  readMetadata,
  stageFolder,
} from '../../../models/format/metadata.ts';
import type { Model, StageCall } from '../../../plan/model.ts';
import { outputOf, type Predict, type Table } from '../../../sql/relation.ts';
import type { Progress } from '../../engine.ts';
import type { SparkCluster } from '../cluster.ts';
import type { MlCommand, Relation } from '../connect/messages.ts';
import { ML_OPERATORS, type MlStage } from '../connect/ml-messages.ts';
import { sql } from '../connect/session.ts';
import type { Origins } from '../origins.ts';
import { forMllib, outputOfStages, passing, requireTypes } from './columns.ts';
import { type ClusterFolder, fetchFiles, makeClusterFolder, shipFiles, unsharedFolder } from './folders.ts';
import { paramsOf } from './params.ts';

export interface ModelParts {
  readonly cluster: SparkCluster;
  readonly origins: Origins;
  readonly progress: Progress;
  /** Counts the bytes of one model on their way, and throws past the limit. */
  allowance(model: Model): (bytes: number) => void;
  /** A query with the columns c0, c1... */
  query(training: Table): Promise<string>;
}

/** A model that the server holds, or a transformer with its parameters. */
interface RemoteStage extends MlStage {
  readonly uid: string;
  readonly place: Place;
}

/** MLlib's own stages, over Spark Connect. The protocol has no pipelines, so we chain them. */
export class SparkModels {
  readonly #stages = new Map<Model, Promise<readonly RemoteStage[]>>();
  /** It stays to the end, since some loaded models read their files only when they are used. */
  #folder?: Promise<ClusterFolder>;

  constructor(private readonly parts: ModelParts) {}

  /** Takes and gives queries with the columns c0, c1... */
  async predict({ model, input, args, columns }: Predict, query: string): Promise<string> {
    const { cluster } = this.parts;
    const stages = await this.#stagesOf(model);
    const given = outputOf(input);
    const items = [
      ...given.map((_, index) => `c${index} AS ${passing(index)}`),
      ...args.map((arg) => forMllib(`c${given.findIndex(({ id }) => id === arg.id)}`, arg)),
    ];
    const output = outputOfStages(
      stages.reduce(transformed, sql(`SELECT ${items.join(', ')} FROM (${query})`)),
      given.length,
      columns,
    );
    try {
      const result = `SELECT * FROM ${await cluster.view(output)}`;
      requireTypes((await cluster.schemaOf(result)).slice(given.length), columns);
      return result;
    } catch (error) {
      throw placed(error, stages[0]!.place);
    }
  }

  async filesOf(model: Model): Promise<FileTree> {
    const { cluster, allowance } = this.parts;
    const stages = await this.#stagesOf(model);
    const folders = stages.map(({ uid }, index) => stageFolder(index, stages.length, uid));
    const root = await this.#newFolder();
    for (const [index, { model, transformer, params }] of stages.entries())
      await this.#command({ write: { model, transformer, params, path: `${root}/${folders[index]}` } });
    const files = await fetchFiles(root, cluster, allowance(model));
    if (!folders.every((folder) => partsIn(files, `${folder}metadata`).length > 0)) throw unsharedFolder(root);
    return files.set(...metadataFile('', pipelineMetadata(stages.map(({ uid }) => uid))));
  }

  async release(): Promise<void> {
    // The run's outcome is settled by now, whatever has become of the server.
    await this.#folder?.then((folder) => folder.remove()).catch(() => {});
  }

  async #newFolder(): Promise<string> {
    const { cluster } = this.parts;
    this.#folder ??= makeClusterFolder(cluster);
    return `${(await this.#folder).path}/${cluster.newName()}`;
  }

  #stagesOf(model: Model): Promise<readonly RemoteStage[]> {
    if (!this.#stages.has(model)) this.#stages.set(model, this.#obtain(model));
    return this.#stages.get(model)!;
  }

  async #obtain(model: Model): Promise<readonly RemoteStage[]> {
    const { origins, progress } = this.parts;
    const query = model.training && (await this.parts.query(model.training));
    for (const call of model.stages) origins.markStage(call);
    let stages: RemoteStage[] = [];
    await progress.stage(`${query ? 'fit' : 'load'} ${model.name}`, async () => {
      stages = await (query ? this.#fit(model, query) : this.#load(model));
      return undefined;
    });
    return stages;
  }

  async #fit({ stages: calls, training }: Model, query: string): Promise<RemoteStage[]> {
    const { view, count } = await this.parts.cluster.store(query);
    const rows = sql(
      `SELECT ${training!.schema.map((field, index) => forMllib(`c${index}`, field)).join(', ')} FROM ${view}`,
    );
    const stages: RemoteStage[] = [];
    for (const call of calls) {
      const { name, place } = call;
      const [uid, params, type] = [newUid(name), paramsOf(call), learns(call) ? 'estimator' : 'transformer'] as const;
      const operator = { name: javaName(classNamed(name), name), uid, type: ML_OPERATORS[type] };
      if (type === 'transformer') stages.push({ uid, place, transformer: operator, params });
      else if (count === 0) throw new RunError(`${name} has no rows to learn from.`, { place });
      else {
        const { model } = await this.#command(
          { fit: { estimator: operator, params, rows: stages.reduce(transformed, rows) } },
          call,
        );
        stages.push({ uid, place, model });
      }
    }
    return stages;
  }

  async #load(whole: Model): Promise<RemoteStage[]> {
    const root = await this.#newFolder();
    const files = new Map([...whole.saved!].filter(([path]) => path.startsWith('stages/')));
    this.parts.allowance(whole)([...files.values()].reduce((size, bytes) => size + bytes.length, 0));
    await shipFiles(files, root, this.parts.cluster);
    const stages: RemoteStage[] = [];
    for (const call of whole.stages) {
      const { folder, place } = call;
      const operator = {
        name: readMetadata(files, folder!).class,
        type: ML_OPERATORS[learns(call) ? 'model' : 'transformer'],
      };
      const { model, uid = '', params } = await this.#command({ read: { operator, path: `${root}/${folder}` } }, call);
      stages.push(model ? { uid, place, model } : { uid, place, transformer: { ...operator, uid }, params });
    }
    return stages;
  }

  async #command(ml: MlCommand, call?: StageCall) {
    try {
      const responses = await this.parts.cluster.session.command({ ml });
      const answer = responses.find((response) => response.ml)?.ml?.operator ?? {};
      if (answer.warning) this.parts.progress.note(answer.warning);
      return answer;
    } catch (error) {
      if (!call || !(error instanceof RunError)) throw error;
      error.rewrite((fault) =>
        fault.place ? fault : { ...fault, place: call.place, message: `${call.name}: ${fault.message}` },
      );
      throw error;
    }
  }
}

const learns = ({ name }: StageCall) => classNamed(name).fitted.length > 0;

const transformed = (input: Relation, { model, transformer, params }: RemoteStage): Relation => ({
  ml: { transform: { model, transformer, input, params } },
});
