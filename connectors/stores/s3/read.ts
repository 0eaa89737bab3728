import type { Readable } from 'node:stream';
import { GetObjectCommand } from '@aws-sdk/client-s3';
import { RunError } from '../../../core/kit.ts';
import { Backoff, TransientError } from '../../http/index.ts';
import type { ByteRange, FileVersion } from '../file-system.ts';
import { changedDuringRead, SMALLEST_BLOCK } from '../remote-read.ts';
import { type Bucket, keyOf } from './bucket.ts';
import { digestOf } from './listing.ts';
import { notS3, refusedWith } from './refusals.ts';

/** Goes on from where a fault stopped it. Each request names the version that was listed, or that the first one met. */
export async function* readRange(
  bucket: Bucket,
  path: string,
  range: ByteRange,
  listed: FileVersion | undefined,
  signal: AbortSignal,
): AsyncGenerator<Buffer, void> {
  const backoff = new Backoff({ ...bucket.address.patience, signal });
  let version: Version | undefined = listed;
  let position = range.start;
  const end = () => Math.min(range.end ?? Infinity, version?.size ?? Infinity);
  while (position < end()) {
    try {
      const answer = await ask(bucket, path, { start: position, end: end() }, version, signal);
      version = answer.version;
      let held: Buffer | undefined;
      for await (const chunk of answer.body) {
        held = held ? Buffer.concat([held, chunk]) : (chunk as Buffer);
        if (position + held.length > end()) throw notS3(bucket.address, 'it sent more than was asked for');
        if (held.length < SMALLEST_BLOCK && position + held.length < end()) continue;
        position += held.length;
        backoff.progressed();
        yield held;
        held = undefined;
      }
      if (position < end()) throw new TransientError('The server sent less than was asked for.');
    } catch (failure) {
      if (refusedWith(failure, 412, 416) && version) throw changedDuringRead('changed');
      if (refusedWith(failure, 416)) return;
      if (!refusedWith(failure, 'NoSuchKey')) await backoff.after(failure);
      else if (version) throw changedDuringRead('removed');
      else throw new RunError(`${bucket.address.prefix}${path} does not exist.`, { cause: failure });
    }
  }
}

type Version = Pick<FileVersion, 'size' | 'digest'>;

async function ask(
  bucket: Bucket,
  path: string,
  { start, end }: Required<ByteRange>,
  expected: Version | undefined,
  signal: AbortSignal,
): Promise<{ body: Readable; version: Version }> {
  const isWhole = start === 0 && end === (expected?.size ?? Infinity);
  const { Body, ETag, ContentRange, ContentLength } = await bucket.sendOnce(
    new GetObjectCommand({
      Bucket: bucket.name,
      Key: keyOf(path),
      Range: isWhole ? undefined : `bytes=${start}-${end === Infinity ? '' : end - 1}`,
      IfMatch: expected?.digest && `"${expected.digest}"`,
    }),
    signal,
  );
  const [, first = 0, size = ContentLength ?? expected?.size] =
    /^bytes (\d+)-\d+\/(\d+)$/.exec(ContentRange ?? '') ?? [];
  const version = { size: Number(size), digest: digestOf(ETag) };
  // An error that comes under the status 200 has no ETag.
  if (version.digest === undefined) {
    // Left unread, it would keep its connection.
    (Body as Readable).on('error', () => {}).resume();
    throw new TransientError('The server answered with something other than the object.');
  }
  // Some servers ignore If-Match.
  if (expected && (version.size !== expected.size || version.digest !== (expected.digest ?? version.digest)))
    throw changedDuringRead('changed');
  if (Number(first) !== start || size === undefined) throw notS3(bucket.address, 'it does not serve a range of bytes');
  return { body: Body as Readable, version };
}
