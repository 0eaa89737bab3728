import { type Cluster, type Publishing, RunError, type SinkData, SpecError } from '../../../../core/kit.ts';
import { text } from '../../../formats/text/index.ts';
import { locate, storeOf } from '../../../stores/location.ts';
import { LITERAL_PATHS } from '../../../stores/spark-paths.ts';
import { divideColumns } from '../../write/columns.ts';
import type { CommittedSink, Committer, Content, OpenCommitter } from '../../write/committer.ts';
import { namesOneFile, type Output, printedAs, statedFormat } from '../../write/output.ts';
import { arrangeInTasks } from './arrangement.ts';
import { encode } from './encoding.ts';
import { withMissingPackage } from './missing-package.ts';

export const openCommitter: OpenCommitter = async (options, sink, context) => {
  const { path } = options;
  const { title, schemes } = storeOf(path);
  if (locate(path, options, context).path === '/' || /:\/\/\/|\/\.\.?(\/|$)/.test(path)) {
    throw new SpecError(`${path} does not name a folder in a bucket.`, {
      hint: `Write ${schemes[0]}://bucket/folder.`,
    });
  }
  if (namesOneFile(options)) {
    throw new SpecError(`${path} names one file, but on ${title} Spark writes only folders.`, {
      hint: 'Drop the extension and set "format".',
    });
  }
  const format = statedFormat(options);
  if (format && !format.sink.spark) {
    throw new SpecError(`Only Spark's writers reach ${title}, and they do not write ${format.name}.`, {
      hint: 'Write to HDFS or to a disk.',
    });
  }
  if (!context.cluster) throw new SpecError(`Only a job on a Spark cluster can write to ${title}.`);
  return new SparkCommitter(path, sink, context.cluster);
};

/** For a store that only the cluster reaches: the executors hold the rows, and the commit has Spark write them. */
class SparkCommitter implements Committer {
  readonly publishing: Publishing = { kind: 'once', commit: () => this.#commit() };
  #write?: () => Promise<unknown>;

  constructor(
    private readonly location: string,
    private readonly sink: CommittedSink,
    private readonly connect: () => Promise<Cluster>,
  ) {}

  async prepare(): Promise<boolean> {
    const cluster = await this.connect();
    try {
      await cluster.load({ format: 'binaryFile', paths: [this.location], options: LITERAL_PATHS });
      return true;
    } catch (error) {
      if (error instanceof RunError && error.diagnostics[0]?.errorClass === 'PATH_NOT_FOUND') return false;
      throw withMissingPackage(error, this.location);
    }
  }

  async stage(content: Content): Promise<number> {
    const output = this.sink.output;
    if (content.kind === 'files') throw new Error('Spark writes rows, and no finished files.');
    if (content.kind === 'rows') return this.#hold(content.data, output);
    return this.#hold(await content.data.clusterLines!(printedAs(output)!), { ...output, format: text });
  }

  async #commit(): Promise<void> {
    await this.#write?.();
    this.#write = undefined;
  }

  async cleanUp(): Promise<void> {
    this.#write = undefined;
  }

  async #hold(data: SinkData, output: Output): Promise<number> {
    const cluster = await this.connect();
    const columns = divideColumns(data.schema, output);
    const encoding = await encode(columns.stored, output);
    const { format, values, options } = encoding;
    const { view, count } = await cluster.store(await data.clusterQuery!());
    const { query, partitionBy } = arrangeInTasks(`SELECT * FROM ${view}`, data, columns, values, output);
    // A value that the format refuses must fail now, before an overwrite has removed anything.
    if (encoding.mayRefuse) await cluster.save(query, { format: 'noop', mode: 'append' });
    const { mode } = output;
    this.#write = () =>
      cluster
        .save(query, {
          format,
          path: this.location,
          mode: mode === 'overwritePartitions' ? 'overwrite' : mode,
          partitionBy,
          options: { ...options, partitionOverwriteMode: mode === 'overwritePartitions' ? 'dynamic' : 'static' },
        })
        .catch((error: unknown) => Promise.reject(withMissingPackage(error, this.location, encoding)));
    return count;
  }
}
