import { statSync } from 'node:fs';
import { S3 } from '@aws-sdk/client-s3';
import { LINE_BYTES, localLines } from '../../hdfs-data.js';
import { peersIn } from '../../peers.js';

const { tsspark, node } = peersIn(import.meta.url);
const urlOf = (peer) => `${process.env.S3_URL}/bench/written/${peer}`;

export const summary = "write 500 MB of lines to S3, against the AWS SDK's multipart upload";
export const needs = ['S3_URL', 'AWS_ENDPOINT_URL'];
export const prepare = localLines;
export const peers = {
  sdk: ({ input }) => node('sdk.js')({ input, output: urlOf('sdk') }),
  tsspark: ({ input }) => tsspark('job.yaml')({ input, output: urlOf('tsspark') }),
};

export async function check(entrants, input) {
  const { size } = statSync(input);
  const s3 = new S3({ forcePathStyle: true });
  for (const { peer } of entrants) {
    const { hostname: Bucket, pathname } = new URL(urlOf(peer));
    const { Contents } = await s3.listObjectsV2({ Bucket, Prefix: `${pathname.slice(1)}/` });
    for (const { Key } of Contents) await s3.deleteObject({ Bucket, Key });
    const written = Contents.reduce((total, { Key, Size }) => total + (Key.endsWith('/_SUCCESS') ? 0 : Size), 0);
    if (written !== size) throw new Error(`${peer} wrote ${written} bytes of ${size}.`);
  }
  return size / LINE_BYTES;
}
