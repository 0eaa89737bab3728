import { writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path/posix';
import { getSystemErrorMap } from 'node:util';
import { type ConnectorContext, type Publishing, RunError } from '../../../core/kit.ts';
import { chooseAction, type Destination, SUCCESS_MARKER } from '../../stores/by-rename/destination.ts';
import { isHalfPublished, publish, withdraw } from '../../stores/by-rename/publish.ts';
import { nearestFolder, Staging } from '../../stores/by-rename/staging.ts';
import type { FileSystem } from '../../stores/file-system.ts';
import { locate, openFileSystem } from '../../stores/location.ts';
import type { Committer, Content, OpenCommitter } from './committer.ts';
import { checkLayout } from './layout-check.ts';
import { type Output, printedAs } from './output.ts';
import { type Production, produceFiles } from './produce.ts';
import { produceLines } from './produce-lines.ts';

export const openCommitter: OpenCommitter = async (options, output, context) => {
  const { address, path } = locate(options.path, options, context);
  return new RenameCommitter(options.path, { fileSystem: await openFileSystem(address), path }, output, context);
};

/** For a store with an atomic rename: the files are written in a hidden folder, and moved. */
class RenameCommitter implements Committer {
  readonly publishing: Publishing = {
    kind: 'reversible',
    commit: () => this.#commit(),
    rollBack: () => this.#inStaging(withdraw),
    isStaged: () => this.#atTarget(async (target) => (await Staging.find(target, this.context.runId)) !== undefined),
  };
  #staging?: Staging;

  constructor(
    private readonly location: string,
    private readonly place: { readonly fileSystem: FileSystem; readonly path: string },
    private readonly output: () => Output,
    private readonly context: ConnectorContext,
  ) {}

  prepare(): Promise<boolean> {
    return this.#atTarget(async (target) => {
      const exists = (await target.fileSystem.stat(target.path)) !== undefined;
      await (exists ? chooseAction(target) : nearestFolder(target));
      return exists;
    });
  }

  stage(content: Content): Promise<number> {
    return this.#atTarget(async (target) => {
      const { fileSystem } = target;
      const { runId, signal } = this.context;
      const output = this.output();
      const staging = await Staging.create(target, runId);
      this.#staging = staging;
      const production = { output, runId, signal, deliver: staging.add.bind(staging) };
      const rows = await staging.uploads.during(signal, () => this.#produce(content, production, staging));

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

  async #produce(content: Content, production: Production, staging: Staging): Promise<number> {
    if (content.kind === 'files') {
      for (const [path, bytes] of content.files) await production.deliver(path, tmpdir(), (to) => writeFile(to, bytes));
      return content.files.size;
    }
    const { kind, data } = content;
    if (!this.context.cluster) return kind === 'rows' ? produceFiles(data, production) : produceLines(data, production);
    const { produceOnCluster } = await import('../cluster/write/produce.ts');
    const onCluster = { ...production, cluster: await this.context.cluster(), staging };
    if (kind === 'rows') return produceOnCluster(data, 'rows', onCluster);
    return produceOnCluster(await data.clusterLines!(printedAs(production.output)!), 'lines', onCluster);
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
      const output = this.output();
      const real = await fileSystem.realPath(path);
      return await work({
        fileSystem,
        path: real,
        location: this.location,
        mode: output.mode,
        singleFile: output.singleFile,
        depth: output.partitionBy.length,
        specFolder: this.context.folder,
        checkLayout: () => checkLayout(fileSystem, real, output),
      });
    } catch (error) {
      const { errno = 0, syscall, path: at = path } = error as NodeJS.ErrnoException;
      const [, reason] = getSystemErrorMap().get(errno) ?? [];
      if (reason === undefined) throw error;
      throw new RunError(`Cannot write ${this.location}: ${reason} (${syscall} ${at}).`, { cause: error });
    }
  }
}
