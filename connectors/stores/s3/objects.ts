import {
  AbortMultipartUploadCommand,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  HeadObjectCommand,
  ListMultipartUploadsCommand,
  ListPartsCommand,
  PutObjectCommand,
  UploadPartCommand,
  UploadPartCopyCommand,
} from '@aws-sdk/client-s3';
import { RunError, type StoredBytes } from '../../../core/kit.ts';
import { TransientError } from '../../http/index.ts';
import { sideBySide } from '../../side-by-side.ts';
import type { Keeping, ObjectStore, Upload } from '../object-store.ts';
import { type Bucket, keyOf, prefixOf } from './bucket.ts';
import { pagesOf } from './listing.ts';
import { COPIED_PART, partCount, partSize, SENT_PART, sendInParts } from './parts.ts';
import { refusedWith } from './refusals.ts';
import { removeKeys } from './remove.ts';

/** In bytes of UTF-8. */
const LONGEST_KEY = 1024;
const COPIES_AT_ONCE = 4;

/** The metadata that holds an object's mark. An ETag would not do, since under some encryption it cannot be foretold. */
const MARK = 'tsspark-run';

/** The metadata in which each version of AWS's encryption client keeps an object's own key. */
const CLIENT_SIDE_KEYS = ['x-amz-key', 'x-amz-key-v2', 'x-amz-3'];

/** S3's multipart uploads. */
export class S3Objects implements ObjectStore {
  constructor(private readonly bucket: Bucket) {}

  async *below(folder: string): AsyncGenerator<string> {
    const pages = pagesOf(this.bucket, { prefix: prefixOf(folder) });
    for (;;) {
      const { done, value } = await this.bucket.doing('list', folder, () => pages.next());
      if (done) return;
      for (const { key } of value.objects) yield `/${key}`;
    }
  }

  begin(path: string, mark: string, keeping?: Keeping): Promise<{ id: string; asked: number }> {
    const create = new CreateMultipartUploadCommand({ ...keeping, ...this.#object(path), Metadata: { [MARK]: mark } });
    return this.#repeating('write', path, async (attempt) => {
      checkLength(keyOf(path));
      return { id: required((await this.bucket.sendOnce(create)).UploadId), asked: attempt + 1 };
    });
  }

  async keepingOf(path: string): Promise<Keeping> {
    const head = new HeadObjectCommand(this.#object(path));
    const found = await this.#repeating('look up', path, () => this.bucket.sendOnce(head)).catch((error: unknown) => {
      // S3 tells nothing of such an object to a request that lacks the key.
      throw refusedWith(error, 400) ? encryptedBeyondReach("with a key of the cluster's own (SSE-C)", error) : error;
    });
    const { ServerSideEncryption, SSEKMSKeyId, BucketKeyEnabled, StorageClass, Metadata = {} } = found;
    if (CLIENT_SIDE_KEYS.some((name) => name in Metadata)) throw encryptedBeyondReach('on the executors (CSE)');
    return { ServerSideEncryption, SSEKMSKeyId, BucketKeyEnabled, StorageClass };
  }

  async send(upload: Upload, content: StoredBytes, signal: AbortSignal): Promise<string[]> {
    return sendInParts(content, partSize(content.size, SENT_PART), (Body, index) => {
      const part = { ...this.#upload(upload), PartNumber: index + 1, Body, ContentLength: Body.length };
      const attempt = async () => required((await this.bucket.sendOnce(new UploadPartCommand(part), signal)).ETag);
      return this.#repeating('write', upload.path, attempt, signal);
    });
  }

  async copy(upload: Upload, { path, size }: { path: string; size: number }, signal: AbortSignal): Promise<string[]> {
    if (size === 0) return this.send(upload, { size, async *blocks() {} }, signal);
    const each = partSize(size, COPIED_PART);
    const tags = Array<string>(partCount(size, each));
    await sideBySide([...tags.keys()], COPIES_AT_ONCE, async (index) => {
      const copy = new UploadPartCopyCommand({
        ...this.#upload(upload),
        PartNumber: index + 1,
        CopySource: this.bucket.copySource(path),
        // S3 takes no range of an object below 5 MB.
        CopySourceRange: size > each ? `bytes=${index * each}-${Math.min(size, (index + 1) * each) - 1}` : undefined,
      });
      const attempt = async () => required((await this.bucket.sendOnce(copy, signal)).CopyPartResult?.ETag);
      tags[index] = await this.#repeating('write', upload.path, attempt, signal);
    });
    return tags;
  }

  async complete(upload: Upload, parts: readonly string[], check: () => void): Promise<boolean> {
    const Parts = parts.map((ETag, index) => ({ ETag, PartNumber: index + 1 }));
    const complete = new CompleteMultipartUploadCommand({ ...this.#upload(upload), MultipartUpload: { Parts } });
    const attempt = async () => {
      check();
      return required((await this.bucket.sendOnce(complete)).ETag);
    };
    return (await unlessGone(this.#repeating('publish', upload.path, attempt))) !== undefined;
  }

  async abort(upload: Upload): Promise<void> {
    const abort = new AbortMultipartUploadCommand(this.#upload(upload));
    await unlessGone(this.#repeating('abort the upload to', upload.path, () => this.bucket.sendOnce(abort)));
  }

  /** Uploads are listed in the order of their keys, so those to the prefix itself come first. */
  async pendingAt(path: string): Promise<{ id: string; began: number }[]> {
    const Prefix = keyOf(path);
    if (Buffer.byteLength(Prefix) > LONGEST_KEY) return [];
    const list = new ListMultipartUploadsCommand({ Bucket: this.bucket.name, Prefix });
    const { Uploads = [] } = await this.#repeating('list the uploads to', path, () => this.bucket.sendOnce(list));
    return Uploads.filter(({ Key }) => Key === Prefix).map(({ UploadId, Initiated }) => ({
      id: UploadId!,
      began: Initiated?.getTime() ?? 0,
    }));
  }

  async hasParts(upload: Upload): Promise<boolean> {
    const list = new ListPartsCommand({ ...this.#upload(upload), MaxParts: 1 });
    const listed = await unlessGone(
      this.#repeating('list the parts of', upload.path, () => this.bucket.sendOnce(list)),
    );
    return !!listed?.Parts?.length;
  }

  async markOf(path: string): Promise<string | undefined> {
    const head = new HeadObjectCommand(this.#object(path));
    return (
      await unlessGone(
        this.#repeating('look up', path, () => this.bucket.sendOnce(head)),
        404,
      )
    )?.Metadata?.[MARK];
  }

  async put(path: string, Body: string, check: () => void, mark?: string): Promise<void> {
    const Metadata = mark === undefined ? undefined : { [MARK]: mark };
    const object = { ...this.#object(path), Body, ContentLength: Buffer.byteLength(Body), Metadata };
    await this.#repeating('write', path, async () => {
      check();
      required((await this.bucket.sendOnce(new PutObjectCommand(object))).ETag);
    });
  }

  async delete(paths: readonly string[], check?: () => void): Promise<void> {
    await this.bucket.doing('delete from', '', () => removeKeys(this.bucket, paths.map(keyOf), check));
  }

  isDenial(error: unknown): boolean {
    return refusedWith(error, 'AccessDenied');
  }

  #repeating<Result>(action: string, path: string, work: (attempt: number) => Promise<Result>, signal?: AbortSignal) {
    return this.bucket.doing(action, path, () => this.bucket.retrying(work, signal));
  }

  #object(path: string) {
    return { Bucket: this.bucket.name, Key: keyOf(path) };
  }

  #upload({ path, id }: Upload) {
    return { ...this.#object(path), UploadId: id };
  }
}

const encryptedBeyondReach = (how: string, cause?: unknown) =>
  new RunError(`Spark's files are encrypted ${how}, so this machine cannot publish them.`, {
    hint: 'Repeat the setting in "config", as spark.hadoop.fs.s3a.encryption.algorithm. Spark then writes directly.',
    cause,
  });

/** S3 sends the status 200 before it has done the work, so only the body tells that it went well. */
function required(value: string | undefined): string {
  if (value) return value;
  throw new TransientError('The answer of the server was cut short.');
}

function unlessGone<Result>(request: Promise<Result>, reason: string | number = 'NoSuchUpload') {
  return request.catch((error: unknown) => (refusedWith(error, reason) ? undefined : Promise.reject(error)));
}

function checkLength(key: string): void {
  if (Buffer.byteLength(key) <= LONGEST_KEY) return;
  throw new RunError(`The key has ${Buffer.byteLength(key)} bytes, and S3 takes at most ${LONGEST_KEY}.`, {
    hint: 'Shorten the path, or the values of "partitionBy".',
  });
}
