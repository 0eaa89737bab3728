import { posix } from 'node:path';
import { Readable } from 'node:stream';
import type { Cluster } from '../../../../core/kit.ts';
import { BIGINT, BINARY, messageOf, RunError, STRING } from '../../../../core/kit.ts';
import type { ByteRange, SparkAccess } from '../../../stores/file-system.ts';
import { ListedFileSystem } from '../../../stores/read-only.ts';
import { escapeGlob } from '../../../stores/spark-paths.ts';
import { EXACT_FILES, FILE_PATH } from './reader.ts';

/** Files are fetched in blocks of this size. One holds a sample, and two hold most Parquet footers. */
const BLOCK = 512 * 1024;
const KEPT_BLOCKS = 128;

/** Spark's reader of bytes loads a whole file into one array. */
const MAX_FILE_BYTES = 2 ** 31 - 1;

/** What lies at or below one path, as Spark sees it: without hidden files, empty files or empty folders. */
export class ClusterFileSystem extends ListedFileSystem {
  readonly #blocks = new Map<string, Promise<Uint8Array>>();
  /** Files whose first block is asked for at about the same time, and so by one job. */
  #batch?: { readonly paths: string[]; readonly blocks: Promise<Map<string, Uint8Array>> };

  private constructor(
    readonly prefix: string,
    private readonly access: SparkAccess,
    private readonly cluster: Cluster,
  ) {
    super();
  }

  static async open(prefix: string, access: SparkAccess, root: string, cluster: Cluster): Promise<ClusterFileSystem> {
    const fileSystem = new ClusterFileSystem(prefix, access, cluster);
    const view = await fileSystem.#load([root]).catch(absentOrThrow);
    if (view === undefined) return fileSystem;
    const query = `SELECT ${FILE_PATH} AS c0, length AS c1, unix_millis(modificationTime) AS c2 FROM ${view}`;
    for (const [path, size, modified] of await cluster.all(query, [STRING, BIGINT, BIGINT])) {
      fileSystem.add(path as string, { kind: 'file', size: Number(size), modified: Number(modified) });
    }
    // Spark follows a stream's log by itself, and hides the others, which must be seen to be refused.
    for (const log of (await fileSystem.stat(root))?.kind === 'folder' ? ['_delta_log', '.hoodie'] : []) {
      const path = posix.join(root, log);
      if (await fileSystem.#load([path]).catch(absentOrThrow))
        fileSystem.add(path, { kind: 'folder', size: 0, modified: 0 });
    }
    return fileSystem;
  }

  /** No task can open it, so nothing that is sent to one may name it. */
  readonly address = { kind: 'cluster' } as const;

  override sparkAccess = async () => this.access;

  read(path: string, range: ByteRange = { start: 0 }): Readable {
    return Readable.from(this.#bytes(path, range), { objectMode: false, highWaterMark: 0 });
  }

  async *#bytes(path: string, { start, end = Infinity }: ByteRange): AsyncGenerator<Buffer> {
    const { size } = this.entries.get(path)!;
    if (size > MAX_FILE_BYTES) {
      throw new RunError('Spark cannot sample a file of more than 2 GB.', { hint: 'Split it into smaller files.' });
    }
    for (let at = start; at < Math.min(end, size); at += BLOCK - (at % BLOCK)) {
      const first = at - (at % BLOCK);
      yield Buffer.from((await this.#block(path, first)).subarray(at - first, Math.min(BLOCK, end - first)));
    }
  }

  #block(path: string, start: number): Promise<Uint8Array> {
    const key = `${start} ${path}`;
    if (!this.#blocks.has(key)) {
      const fetched = start === 0 ? this.#joinBatch(path) : this.#fetch([path], start);
      this.#blocks.set(
        key,
        fetched.then((blocks) => blocks.get(path) ?? Promise.reject(new Error('it is gone'))),
      );
      if (this.#blocks.size > KEPT_BLOCKS) this.#blocks.delete(this.#blocks.keys().next().value!);
    }
    return this.#blocks.get(key)!;
  }

  #joinBatch(path: string): Promise<Map<string, Uint8Array>> {
    if (!this.#batch) {
      const paths: string[] = [];
      const blocks = new Promise((resolve) => setImmediate(resolve)).then(() => {
        this.#batch = undefined;
        return this.#fetch(paths, 0);
      });
      this.#batch = { paths, blocks };
    }
    this.#batch.paths.push(path);
    return this.#batch.blocks;
  }

  async #fetch(paths: readonly string[], start: number): Promise<Map<string, Uint8Array>> {
    const query = `SELECT ${FILE_PATH} AS c0, substring(content, ${start + 1}, ${BLOCK}) AS c1 FROM ${await this.#load(paths)}`;
    return new Map((await this.cluster.all(query, [STRING, BINARY])) as [string, Uint8Array][]);
  }

  #load(paths: readonly string[]): Promise<string> {
    return this.cluster.load({
      format: 'binaryFile',
      paths: paths.map((path) => this.access.prefix + escapeGlob(path)),
      options: { ...EXACT_FILES, ...this.access.options },
      columns: ['*', '_metadata.file_path AS file'],
    });
  }
}

function absentOrThrow(error: unknown): undefined {
  if (!messageOf(error).includes('PATH_NOT_FOUND')) throw error;
}
