// A plain multipart upload with the AWS SDK, as its own `Upload` does one: four parts at a time.
import { open } from 'node:fs/promises';
import { S3 } from '@aws-sdk/client-s3';

const PART = 8 * 2 ** 20;
const [input, url] = process.argv.slice(2);
const { hostname: Bucket, pathname } = new URL(url);
const s3 = new S3({ forcePathStyle: true, requestChecksumCalculation: 'WHEN_REQUIRED' });
const file = await open(input);
const { size } = await file.stat();
const object = { Bucket, Key: `${pathname.slice(1)}/lines.txt` };
const upload = { ...object, UploadId: (await s3.createMultipartUpload(object)).UploadId };
const Parts = Array.from({ length: Math.ceil(size / PART) }, (_, index) => ({ PartNumber: index + 1 }));
const waiting = Parts.values();

async function lane() {
  const space = Buffer.allocUnsafe(PART);
  for (const part of waiting) {
    const { bytesRead } = await file.read(space, 0, PART, (part.PartNumber - 1) * PART);
    part.ETag = (await s3.uploadPart({ ...upload, ...part, Body: space.subarray(0, bytesRead) })).ETag;
  }
}

await Promise.all(Array.from({ length: 4 }, lane));
await s3.completeMultipartUpload({ ...upload, MultipartUpload: { Parts } });
await file.close();
