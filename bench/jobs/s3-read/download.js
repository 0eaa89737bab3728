// The plain client: one GetObject of the AWS SDK, to a file.
import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { GetObjectCommand, S3Client } from '@aws-sdk/client-s3';

const [input, output] = process.argv.slice(2);
const { host: Bucket, pathname } = new URL(input);
const { Body } = await new S3Client({ forcePathStyle: true }).send(
  new GetObjectCommand({ Bucket, Key: pathname.slice(1) }),
);
await pipeline(Body, createWriteStream(output));
