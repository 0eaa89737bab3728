import { createHash } from 'node:crypto';
import { join, posix } from 'node:path';
import type { Readable } from 'node:stream';
import type { ByteRange, FileStatus } from '../file-system.ts';
import { localFileSystem } from '../local/file-system.ts';
import { ReadOnlyFileSystem } from '../read-only.ts';
import { type HttpAddress, pathOfUrl } from './address.ts';
import { type Body, fetchOnce } from './download.ts';

/**
 * The one file that a URL names. It is fetched whole when it is first looked up, and the rest of the run reads that
 * copy, on any thread. So it cannot change between planning and reading, and the server need not serve ranges.
 */
export class HttpFileSystem extends ReadOnlyFileSystem {
  readonly prefix: string;
  readonly query: string;
  readonly #path: string;
  readonly #copy: string;
  #body?: Promise<Body | undefined>;

  constructor(
    readonly address: HttpAddress,
    private readonly signal?: AbortSignal,
  ) {
    super();
    const url = new URL(address.url);
    this.prefix = address.prefix;
    this.query = url.search;
    this.#path = pathOfUrl(url);
    const request = JSON.stringify([address.url, address.headers]);
    this.#copy = join(address.downloads, createHash('sha256').update(request).digest('hex'));
  }

  async stat(path: string): Promise<FileStatus | undefined> {
    if (path !== this.#path) return undefined;
    this.#body ??= fetchOnce(this.address, this.#copy, this.signal);
    const body = await this.#body;
    if (!body) return undefined;
    const { offeredName = '', ...version } = body;
    const name = posix.basename(path);
    return { path, name: name.includes('.') ? name : offeredName || name, kind: 'file', ...version };
  }

  list = async () => [];
  override localPath = () => this.#copy;
  read = (_: string, range?: ByteRange): Readable => localFileSystem.read(this.#copy, range);
}
