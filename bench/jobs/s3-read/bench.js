import { createReadStream, statSync } from 'node:fs';
import { DeleteObjectCommand, PutObjectCommand, S3Client } from '@aws-sdk/client-s3';
import { LINE_BYTES, localLines } from '../../hdfs-data.js';
import { peersIn } from '../../peers.js';
import { forEachLine } from '../../text-data.js';

const { node, tsspark } = peersIn(import.meta.url);

export const summary = "count the lines of 500 MB on S3, against the AWS SDK's download";
export const needs = ['S3_URL'];
export const extension = '';
export const peers = { sdk: node('download.js'), tsspark: tsspark('job.yaml') };

const object = () => ({ Bucket: new URL(process.env.S3_URL).host, Key: 'bench/read/lines.txt' });
const send = (command) =>
  new S3Client({ forcePathStyle: true, requestChecksumCalculation: 'WHEN_REQUIRED' }).send(command);

let lines;

export async function prepare(scale) {
  const file = localLines(scale);
  const { size } = statSync(file);
  lines = size / LINE_BYTES;
  await send(new PutObjectCommand({ ...object(), Body: createReadStream(file), ContentLength: size }));
  return `${process.env.S3_URL}/${object().Key}`;
}

export async function check([downloaded, counted]) {
  await send(new DeleteObjectCommand(object()));
  const counts = [statSync(downloaded.output).size / LINE_BYTES];
  await forEachLine(counted.output, (line) => counts.push(Number(line)));
  if (String(counts) !== String([lines, lines])) throw new Error(`Of ${lines} lines, the peers read ${counts}.`);
  return lines;
}
