import { createHash } from 'node:crypto';
import { DeleteObjectCommand, DeleteObjectsCommand } from '@aws-sdk/client-s3';
import { TransientError } from '../../http/index.ts';
import type { Bucket } from './bucket.ts';
import { isPassing, Refusal } from './refusals.ts';

const KEYS_IN_A_REQUEST = 1000;

/** XML cannot hold these, so a key with one goes in a URL, by itself. */
const NOT_IN_XML = /[\p{Cc}\ufffe\uffff]/u;

/** The objects need not exist. `check` is called before each try. */
export async function removeKeys(bucket: Bucket, keys: readonly string[], check?: () => void): Promise<void> {
  for (const Key of keys.filter((key) => NOT_IN_XML.test(key))) {
    await bucket.retrying(() => {
      check?.();
      return bucket.sendOnce(new DeleteObjectCommand({ Bucket: bucket.name, Key }));
    });
  }
  const plain = keys.filter((key) => !NOT_IN_XML.test(key));
  for (let start = 0; start < plain.length; start += KEYS_IN_A_REQUEST) {
    const batch = plain.slice(start, start + KEYS_IN_A_REQUEST);
    await bucket.retrying(async () => {
      check?.();
      const { Errors = [] } = await bucket.sendOnce(removal(bucket, batch));
      const { Key, Code = '' } = Errors.find(({ Code }) => Code !== 'NoSuchKey') ?? {};
      if (Key === undefined) return;
      const message = `The server answered ${Code} for ${Key}.`;
      throw isPassing(Code) ? new TransientError(message) : new Refusal(message, Code, 200);
    });
  }
}

/** The SDK gives this request a CRC, where many other vendors insist on an MD5. */
function removal(bucket: Bucket, keys: readonly string[]): DeleteObjectsCommand {
  const Objects = keys.map((Key) => ({ Key }));
  const command = new DeleteObjectsCommand({ Bucket: bucket.name, Delete: { Objects, Quiet: true } });
  command.middlewareStack.add(
    (next) => (call) => {
      const { headers, body } = call.request as { headers: Record<string, string>; body: string };
      headers['content-md5'] = createHash('md5').update(body).digest('base64');
      return next(call);
    },
    { step: 'build' },
  );
  return command;
}
