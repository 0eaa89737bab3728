import { randomUUID } from 'node:crypto';
import type { Readable } from 'node:stream';
import { CopyObjectCommand, GetObjectCommand, HeadObjectCommand, PutObjectCommand } from '@aws-sdk/client-s3';
import type { ByteRange, FileStatus, FileVersion, SparkUse, WritableFileSystem } from '../file-system.ts';
import { stoppableStream } from '../remote-read.ts';
import type { S3Address } from './address.ts';
import { Bucket, keyOf, prefixOf } from './bucket.ts';
import { arranged, digestOf, entriesFrom, fileOf, folderAt, hasKeys, pagesOf } from './listing.ts';
import { S3Objects } from './objects.ts';
import { readRange } from './read.ts';
import { notS3, refusedWith } from './refusals.ts';
import { removeKeys } from './remove.ts';
import { s3aAccess } from './s3a.ts';
import { listTrees, parentOf } from './tree.ts';

/** The metadata by which `create` knows its own object. */
const CREATOR = 'tsspark-creator';

/** Without a length, the SDK takes empty text for a stream, and warns. */
const bodyOf = (content: string | Uint8Array) => ({ Body: content, ContentLength: Buffer.byteLength(content) });

/** A bucket as files and folders. An object appears whole or not at all, and nothing can be renamed. */
export class S3FileSystem implements WritableFileSystem {
  readonly prefix: string;
  readonly needsOwnKey: boolean;
  readonly bucket: Bucket;
  readonly objects: S3Objects;
  readonly #foreseen = new Map<string, FileStatus[]>();

  /** The signal ends look-ups and listings. Changes go on, since a run that is stopped still cleans up. */
  constructor(
    readonly address: S3Address,
    private readonly signal?: AbortSignal,
  ) {
    this.prefix = address.prefix;
    this.needsOwnKey = !address.credentials;
    this.bucket = Bucket.at(address);
    this.objects = new S3Objects(this.bucket);
  }

  /** As in Hadoop, an object goes before a folder of the same name, unless it is empty. */
  async stat(path: string): Promise<FileStatus | undefined> {
    const siblings = this.#foreseen.get(parentOf(path));
    if (siblings) return siblings.find((entry) => entry.path === path);
    return this.bucket.doing('look up', path, async () => {
      const file = path === '/' ? undefined : await this.#statObject(path);
      if (file?.size) return file;
      const isFolder = await hasKeys(this.bucket, prefixOf(path), this.signal).catch((error: unknown) => {
        if (file && refusedWith(error, 'AccessDenied')) return false;
        throw error;
      });
      return isFolder || path === '/' ? folderAt(path) : file;
    });
  }

  async #statObject(path: string): Promise<FileStatus | undefined> {
    try {
      const found = await this.bucket.send(new HeadObjectCommand(this.#object(path)), this.signal);
      const { ContentLength: size = 0, ContentType = '', LastModified, ETag } = found;
      if (size === 0 && /[-/]directory\b/.test(ContentType)) return undefined;
      if (ETag === undefined) throw notS3(this.address, 'it gave no ETag');
      return fileOf({ key: keyOf(path), size, modified: LastModified?.getTime() ?? 0, digest: digestOf(ETag) });
    } catch (error) {
      if (refusedWith(error, 404)) return undefined;
      if (!refusedWith(error, 301, 400, 401, 403)) throw error;
      // A key that may read only below a folder is refused the folder's own name.
      if (await hasKeys(this.bucket, prefixOf(path), this.signal).catch(() => false)) return undefined;
      // The answer to HEAD has no body, so GET is asked for the reason.
      const probe = new GetObjectCommand({ ...this.#object(path), Range: 'bytes=0-0' });
      await (await this.bucket.send(probe, this.signal)).Body?.transformToByteArray();
      throw error;
    }
  }

  async list(folder: string): Promise<FileStatus[]> {
    return this.#foreseen.get(folder) ?? this.#entriesFrom(folder, '');
  }

  async foresee(folders: readonly string[]): Promise<void> {
    const unknown = folders.filter((folder) => !this.#foreseen.has(folder));
    if (unknown.length < 2) return;
    const list = () =>
      listTrees(this.bucket, unknown, this.signal).catch((error: unknown) => {
        // A policy may allow only certain prefixes.
        if (!refusedWith(error, 'AccessDenied')) throw error;
      });
    for (const [folder, entries] of (await this.bucket.doing('list', parentOf(unknown[0]!), list)) ?? [])
      this.#foreseen.set(folder, entries);
  }

  forget(): void {
    this.#foreseen.clear();
  }

  async *browse(folder: string): AsyncIterable<FileStatus> {
    const pages = entriesFrom(this.bucket, prefixOf(folder), this.signal);
    for (;;) {
      const { done, value } = await this.bucket.doing('list', folder, () => pages.next());
      if (done) return;
      yield* arranged(value);
    }
  }

  async namesFrom(folder: string, start: string): Promise<string[]> {
    return (await this.#entriesFrom(folder, start)).map(({ name }) => name);
  }

  #entriesFrom(folder: string, start: string): Promise<FileStatus[]> {
    return this.bucket.doing('list', folder, async () => {
      const pages: FileStatus[][] = [];
      for await (const page of entriesFrom(this.bucket, prefixOf(folder) + start, this.signal)) pages.push(page);
      return arranged(pages.flat());
    });
  }

  read(path: string, range: ByteRange = { start: 0 }, listed?: FileVersion): Readable {
    return stoppableStream((signal) => readRange(this.bucket, path, range, listed, signal));
  }

  async write(path: string, content: string | Uint8Array): Promise<void> {
    const put = new PutObjectCommand({ ...this.#object(path), ...bodyOf(content) });
    await this.bucket.doing('write', path, () => this.bucket.send(put));
  }

  /** Makes a small object unless there is one, and tells whether it did. Of several that race, one wins. */
  create(path: string, content: string | Uint8Array): Promise<boolean> {
    const object = this.#object(path);
    // Rivals may write the same content, so that cannot tell whose the object is.
    const creator = randomUUID();
    const put = new PutObjectCommand({
      ...object,
      ...bodyOf(content),
      IfNoneMatch: '*',
      Metadata: { [CREATOR]: creator },
    });
    const attempt = async (earlier: number) => {
      try {
        await this.bucket.sendOnce(put);
        return true;
      } catch (error) {
        if (!refusedWith(error, 412)) throw error;
        if (earlier === 0) return false;
      }
      // An earlier try, whose answer was lost, may have made it.
      const found = await this.bucket.send(new HeadObjectCommand(object)).catch((error: unknown) => {
        if (!refusedWith(error, 404)) throw error;
      });
      return found?.Metadata?.[CREATOR] === creator;
    };
    return this.bucket.doing('create', path, () => this.bucket.retrying(attempt));
  }

  /** Copies the object onto itself, which gives it the server's time. */
  async touch(path: string): Promise<void> {
    const CopySource = this.bucket.copySource(path);
    const copy = new CopyObjectCommand({ ...this.#object(path), CopySource, MetadataDirective: 'REPLACE' });
    await this.bucket.doing('touch', path, () => this.bucket.send(copy));
  }

  remove(path: string): Promise<void> {
    return this.bucket.doing('remove', path, async () => {
      const pages: string[][] = [];
      for await (const { objects } of pagesOf(this.bucket, { prefix: prefixOf(path) }))
        pages.push(objects.map(({ key }) => key));
      await removeKeys(this.bucket, [...pages.flat(), keyOf(path)].filter(Boolean));
    });
  }

  realPath = async (path: string) => path;
  localPath = () => undefined;
  sparkAccess = async (use: SparkUse = {}) => s3aAccess(this.address, use);

  #object(path: string) {
    return { Bucket: this.bucket.name, Key: keyOf(path) };
  }
}
