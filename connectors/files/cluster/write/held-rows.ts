import type {
  Cluster,
  Details,
  ElementData,
  ExistingTarget,
  Fingerprint,
  Publishing,
  SaveMode,
  Schema,
  SinkData,
  Target,
  TargetSink,
} from '../../../../core/kit.ts';
import { RunError, SpecError } from '../../../../core/kit.ts';
import { existingPath } from '../../../stores/by-rename/destination.ts';
import { divideColumns } from '../../write/columns.ts';
import type { SinkOptions } from '../../write/options.ts';
import { describeOutput, fingerprintOf, leavesFormatOpen, type Output, settleOutput } from '../../write/output.ts';
import { takesLines } from '../../write/produce-lines.ts';
import { arrangeInTasks } from './arrangement.ts';
import { encode } from './encoding.ts';
import { LITERAL_PATHS, withMissingPackage } from './missing-package.ts';

/** S3 cannot rename, and only the cluster reaches it. So the executors hold the rows, and the commit writes them. */
export class ObjectStoreSink implements TargetSink {
  readonly location: string;
  readonly publishing: Publishing = { kind: 'once', commit: () => this.#commit() };
  #output?: Output;
  #write?: () => Promise<unknown>;

  constructor(
    private readonly options: SinkOptions,
    readonly target: Target,
    private readonly connect: () => Promise<Cluster>,
  ) {
    const { path } = options;
    this.location = path;
    if (!/^s3a:\/\/[^/]+\/+[^/]/i.test(path) || /\/\.\.?(\/|$)/.test(path)) {
      throw new SpecError(`${path} does not name a folder in a bucket.`, { hint: 'Write s3a://bucket/folder.' });
    }
    if (!leavesFormatOpen(options) && this.output.singleFile) {
      throw new SpecError(`${path} names one file, but on S3 Spark writes only folders.`, {
        hint: 'Drop the extension and set "format".',
      });
    }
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

  async prepare(): Promise<ExistingTarget | undefined> {
    return (await this.#exists()) ? existingPath(this.output) : undefined;
  }

  stage(data: SinkData): Promise<number> {
    return this.#hold(data, this.output);
  }

  async stageElements(data: ElementData): Promise<number> {
    const { output } = this;
    if (!takesLines(output)) return this.stage(await data.rows());
    return this.#hold(await data.clusterLines!(output.format === 'text' ? 'text' : 'json'), {
      ...output,
      format: 'text',
    });
  }

  async #commit(): Promise<void> {
    await this.#write?.().catch((error: unknown) => Promise.reject(withMissingPackage(error, this.location)));
    this.#write = undefined;
  }

  async cleanUp(): Promise<void> {
    this.#write = undefined;
  }

  async #hold(data: SinkData, output: Output): Promise<number> {
    const cluster = await this.connect();
    const columns = divideColumns(data.schema, output);
    const { format, values, options } = encode(columns.stored, output);
    const { view, count } = await cluster.store(await data.clusterQuery!());
    const { query, partitionBy } = arrangeInTasks(`SELECT * FROM ${view}`, data, columns, values, output);
    // A value that the format refuses must fail now, before an overwrite has removed anything.
    if (format === 'csv') await cluster.save(query, { format: 'noop', mode: 'append' });
    const { mode } = output;
    this.#write = () =>
      cluster.save(query, {
        format,
        path: this.location,
        mode: mode === 'overwritePartitions' ? 'overwrite' : mode,
        partitionBy,
        options: { ...options, partitionOverwriteMode: mode === 'overwritePartitions' ? 'dynamic' : 'static' },
      });
    return count;
  }

  async #exists(): Promise<boolean> {
    const cluster = await this.connect();
    try {
      await cluster.load({ format: 'binaryFile', paths: [this.location], options: LITERAL_PATHS });
      return true;
    } catch (error) {
      if (error instanceof RunError && error.diagnostics[0]?.errorClass === 'PATH_NOT_FOUND') return false;
      throw withMissingPackage(error, this.location);
    }
  }
}
