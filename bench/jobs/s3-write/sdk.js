// The AWS SDK's own multipart upload, as it comes.
import { createReadStream } from 'node:fs';
import { S3Client } from '@aws-sdk/client-s3';
import { Upload } from '@aws-sdk/lib-storage';

const [input, url] = process.argv.slice(2);
const { hostname: Bucket, pathname } = new URL(url);
const params = { Bucket, Key: `${pathname.slice(1)}/lines.txt`, Body: createReadStream(input) };
await new Upload({ client: new S3Client({ forcePathStyle: true }), params }).done();
