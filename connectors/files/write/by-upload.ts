import { type ConnectorContext, type Publishing, RunError, type Turns } from '../../../core/kit.ts';
import { byUpload } from '../../stores/by-upload/method.ts';
import { locate, openFileSystem, storeOf } from '../../stores/location.ts';
import { requireSpark, tryWriting } from '../cluster/reach.ts';
import type { CommittedSink, Committer, Content, OpenCommitter } from './committer.ts';
import type { SinkOptions } from './options.ts';
import { committingBy } from './staged-committer.ts';

/** A journal tells the two ways apart by the version of the sink's fingerprint. */
const [BY_SPARK, BY_UPLOAD] = [1, 2];

export const openCommitter: OpenCommitter = async (options, sink, context) => {
  if (context.stagedUnder?.version === BY_SPARK) return bySpark(options, sink, context);
  return new UploadsOrSpark(await committingBy(byUpload)(options, sink, context), options, sink, context);
};

const bySpark: OpenCommitter = async (...request) =>
  (await import('../cluster/write/by-spark.ts')).openCommitter(...request);

/** Commits by uploads, unless it turns out, at the first look at the target, that only the cluster can write there. */
class UploadsOrSpark implements Committer {
  #chosen: Committer;
  #choice?: Promise<void>;

  constructor(
    private readonly uploads: Committer,
    private readonly options: SinkOptions,
    private readonly sink: CommittedSink,
    private readonly context: ConnectorContext,
  ) {
    this.#chosen = uploads;
  }

  get version(): number {
    return this.#chosen === this.uploads ? BY_UPLOAD : BY_SPARK;
  }

  get publishing(): Publishing {
    return this.#chosen.publishing;
  }

  get turns(): Turns | undefined {
    const { turns } = this.#chosen;
    return turns && { ...turns, isClear: async () => (await this.#choose()).turns?.isClear() ?? true };
  }

  get replaced(): readonly string[] | undefined {
    return this.#chosen.replaced;
  }

  prepare = async () => (await this.#choose()).prepare();
  stage = async (content: Content) => (await this.#choose()).stage(content);
  cleanUp = () => this.#chosen.cleanUp();

  async #choose(): Promise<Committer> {
    // What a dead run has staged as uploads can only be settled as such.
    if (!this.context.stagedUnder) this.#choice ??= this.#tryTarget();
    await this.#choice;
    return this.#chosen;
  }

  async #tryTarget(): Promise<void> {
    const { options, sink, context } = this;
    const { address, path } = locate(options.path, options, context);
    const fileSystem = await openFileSystem(address, context.signal);
    const sparkMayWrite = context.cluster && !sink.singleFile;
    try {
      storeOf(options.path).checkFollowed?.(address);
      if (!sparkMayWrite) return;
      await fileSystem.stat(path);
      // This machine may have a key that only reads.
      await tryWriting(fileSystem, path, context.runId);
    } catch (failure) {
      if (!sparkMayWrite || !(failure instanceof RunError) || context.signal.aborted) throw failure;
      await requireSpark(fileSystem, path, failure, await context.cluster!());
      this.#chosen = await bySpark(options, sink, context);
      context.warn?.(
        `Only the cluster can write to ${options.path}, so Spark writes there directly. If that fails, some files may stay, ` +
          'and those that it was to replace may be gone. No later run finishes it, and other writers are not waited for. ' +
          failure.diagnostics[0]!.message,
      );
    }
  }
}
