import { writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path/posix';
import { getSystemErrorMap } from 'node:util';
import type {
  ConnectorContext,
  Details,
  ElementData,
  ExistingTarget,
  FileTree,
  Fingerprint,
  Publishing,
  SaveMode,
  Schema,
  SinkData,
  Target,
  TargetSink,
} from '../../../core/kit.ts';
import { RunError } from '../../../core/kit.ts';
import { chooseAction, type Destination, existingPath } from '../../stores/by-rename/destination.ts';
import { isHalfPublished, publish, withdraw } from '../../stores/by-rename/publish.ts';
import { nearestFolder, Staging } from '../../stores/by-rename/staging.ts';
import type { FileSystem } from '../../stores/file-system.ts';
import {
  checkLocations,
  isClusterPath,
  isObjectStorePath,
  locate,
  openFileSystem,
  targetOf,
} from '../../stores/location.ts';
import { checkFormatReach, type Format, kindOfPath } from '../formats.ts';
import { divideColumns } from './columns.ts';
import type { SinkOptions } from './options.ts';
import { describeOutput, fingerprintOf, leavesFormatOpen, type Output, settleOutput } from './output.ts';
import { SUCCESS_MARKER } from './part-names.ts';
import { type Production, produceFiles } from './produce.ts';
import { produceLines, takesLines } from './produce-lines.ts';

export async function openSink(options: SinkOptions, context: ConnectorContext): Promise<TargetSink> {
  if (options.encoding) (await import('./transcode.ts')).checkEncoding(options.encoding);
  checkLocations([options.path], options, context);
  checkFormatReach(options.format ?? kindOfPath(options.path).format, [options.path], context);
  const cluster = isClusterPath(options.path) ? context.cluster : undefined;
  if (cluster) (await import('../cluster/write/encoding.ts')).checkClusterOptions(options);
  const target = await targetOf(options.path, options, context);
  if (cluster && isObjectStorePath(options.path)) {
    return new (await import('../cluster/write/held-rows.ts')).ObjectStoreSink(options, target, cluster);
  }
  const { address, path } = locate(options.path, options, context);
  return new FileSink(options, target, { fileSystem: await openFileSystem(address), path }, { ...context, cluster });
}

class FileSink implements TargetSink {
  readonly location: string;
  readonly publishing: Publishing = {
    kind: 'reversible',
    commit: () => this.#commit(),
    rollBack: () => this.#inStaging(withdraw),
    isStaged: () => this.#atTarget(async (target) => (await Staging.find(target, this.context.runId)) !== undefined),
  };
  #staging?: Staging;
  #output?: Output;

  constructor(
    private readonly options: SinkOptions,
    readonly target: Target,
    private readonly place: { readonly fileSystem: FileSystem; readonly path: string },
    /** It has a `cluster` only if the executors write the files. */
    private readonly context: ConnectorContext,
  ) {
    this.location = options.path;
    const format = context.stagedUnder?.settings.format as Format | undefined;
    if (format || !leavesFormatOpen(options)) this.#output = settleOutput(options, format ?? 'text');
  }

  /** A sink that was offered no schema is given an RDD. */
  private get output(): Output {
    this.#output ??= settleOutput(this.options, 'text');
    return this.#output;
  }

  get mode(): SaveMode {
    return this.output.mode;
  }

  get fingerprint(): Fingerprint {
    return fingerprintOf(this.output);
  }

  describe(): Details {
    return describeOutput(this.output);
  }

  accept(schema: Schema | undefined): void {
    this.#output ??= settleOutput(this.options, schema ? 'parquet' : 'text');
    if (schema) divideColumns(schema, this.output);
  }

  prepare(): Promise<ExistingTarget | undefined> {
    return this.#atTarget(async (target) => {
      const exists = (await target.fileSystem.stat(target.path)) !== undefined;
      await (exists ? chooseAction(target) : nearestFolder(target));
      return exists ? existingPath(target.output) : undefined;
    });
  }

  stage(data: SinkData): Promise<number> {
    if (this.context.cluster) return this.#stageOnCluster(data, 'rows');
    return this.#stage((production) => produceFiles(data, production));
  }

  async stageElements(data: ElementData): Promise<number> {
    if (!takesLines(this.output)) return this.stage(await data.rows());
    if (!this.context.cluster) return this.#stage((production) => produceLines(data, production));
    return this.#stageOnCluster(await data.clusterLines!(this.output.format === 'text' ? 'text' : 'json'), 'lines');
  }

  async stageFiles(files: FileTree): Promise<void> {
    await this.#stage(async ({ deliver }) => {
      for (const [path, bytes] of files) await deliver(path, tmpdir(), (file) => writeFile(file, bytes));
      return files.size;
    });
  }

  async #stageOnCluster(data: SinkData, kind: 'rows' | 'lines'): Promise<number> {
    const { produceOnCluster } = await import('../cluster/write/produce.ts');
    const cluster = await this.context.cluster!();
    return this.#stage((production, staging) => produceOnCluster(data, kind, { ...production, cluster, staging }));
  }

  #stage(produce: (production: Production, staging: Staging) => Promise<number>): Promise<number> {
    return this.#atTarget(async (target) => {
      const { output, fileSystem } = target;
      const { runId, signal } = this.context;
      const staging = await Staging.create(target, runId);
      this.#staging = staging;
      const rows = await staging.uploads.during(signal, () =>
        produce({ output, runId, signal, deliver: staging.add.bind(staging) }, staging),
      );

      // The empty file of an empty result is there to keep the schema. It must not join other data, or replace any.
      if (rows === 0 && (await chooseAction(target)) === 'merge') {
        await fileSystem.remove(staging.draft);
        await fileSystem.mkdir(staging.draft);
      }
      if (!output.singleFile) await fileSystem.write(join(staging.draft, SUCCESS_MARKER), '');
      await staging.seal();
      return rows;
    });
  }

  #commit(): Promise<void> {
    return this.#inStaging(async (staging) => {
      if (!(await this.place.fileSystem.stat(staging.path))) {
        throw new RunError(`Cannot publish ${this.location}: ${staging.path} was removed during the run.`);
      }
      await publish(staging);
    });
  }

  async cleanUp(): Promise<void> {
    await this.#inStaging(async (staging) => {
      if (await isHalfPublished(staging)) await withdraw(staging);
      await staging.remove();
    });
    this.#staging = undefined;
  }

  /** With no staging folder there is nothing to do: the run staged nothing, or has cleaned up. */
  #inStaging(work: (staging: Staging) => Promise<void>): Promise<void> {
    return this.#atTarget(async (target) => {
      const staging = this.#staging ?? (await Staging.find(target, this.context.runId));
      if (staging) await work(staging);
    });
  }

  /** Resolves the target, and turns a refusal by the operating system into the sink's own error. */
  async #atTarget<Result>(work: (target: Destination) => Promise<Result>): Promise<Result> {
    const { fileSystem, path } = this.place;
    try {
      const real = await fileSystem.realPath(path);
      return await work({ fileSystem, path: real, output: this.output, specFolder: this.context.folder });
    } catch (error) {
      const { errno = 0, syscall, path: at = path } = error as NodeJS.ErrnoException;
      const [, reason] = getSystemErrorMap().get(errno) ?? [];
      if (reason === undefined) throw error;
      throw new RunError(`Cannot write ${this.location}: ${reason} (${syscall} ${at}).`, { cause: error });
    }
  }
}
