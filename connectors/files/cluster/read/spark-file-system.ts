import { posix } from 'node:path';
import { Readable } from 'node:stream';
import type { Cluster } from '../../../../core/kit.ts';
import { BIGINT, BINARY, messageOf, RunError, STRING } from '../../../../core/kit.ts';
import type { ByteRange } from '../../../stores/file-system.ts';
import { ListedFileSystem } from '../../../stores/read-only.ts';
import { EXACT_FILES, escapeGlob, FILE_PATH } from './reader.ts';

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
    private readonly cluster: Cluster,
  ) {
    super();
  }

  static async open(prefix: string, root: string, cluster: Cluster): Promise<ClusterFileSystem> {
    const fileSystem = new ClusterFileSystem(prefix, cluster);
    const view = await fileSystem.#load([root]).catch((error: unknown) => absentOrThrow(error, prefix));
    if (view === undefined) return fileSystem;
    const query = `SELECT ${FILE_PATH} AS c0, length AS c1, unix_millis(modificationTime) AS c2 FROM ${view}`;
    for (const [path, size, modified] of await cluster.all(query, [STRING, BIGINT, BIGINT])) {
      fileSystem.add(path as string, { kind: 'file', size: Number(size), modified: Number(modified) });
    }
    // Spark follows a stream's log by itself, and hides the others, which must be seen to be refused.
    for (const log of (await fileSystem.stat(root))?.kind === 'folder' ? ['_delta_log', '.hoodie'] : []) {
      const path = posix.join(root, log);
      if (await fileSystem.#load([path]).catch((error: unknown) => absentOrThrow(error, prefix)))
        fileSystem.add(path, { kind: 'folder', size: 0, modified: 0 });
    }
    return fileSystem;
  }

  /** No task can open it, so nothing that is sent to one may name it. */
  readonly address = { kind: 'cluster' } as const;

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
      paths: paths.map((path) => this.prefix + escapeGlob(path)),
      options: EXACT_FILES,
      columns: ['*', '_metadata.file_path AS file'],
    });
  }
}

function absentOrThrow(error: unknown, prefix: string): undefined {
  const message = messageOf(error);
  if (message.includes('PATH_NOT_FOUND')) return undefined;
  if (
    !/S3AFileSystem not found|No FileSystem for scheme "s3a"|(NoClassDefFound|ClassNotFound).*(amazon|s3a)/s.test(
      message,
    )
  )
    throw error;
  throw new RunError(`The Spark cluster lacks the classes that read ${prefix}.`, {
    hint: 'Start it with the package org.apache.hadoop:hadoop-aws, in the version of its Hadoop.',
    cause: error,
  });
}
