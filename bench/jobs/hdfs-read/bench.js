import { statSync } from 'node:fs';
import { call, curl, hdfsPath, LINE_BYTES, localLines, remove, upload } from '../../hdfs-data.js';
import { peersIn } from '../../peers.js';
import { forEachLine } from '../../text-data.js';

const { tsspark } = peersIn(import.meta.url);

export const summary = 'count the lines of 500 MB on HDFS, against a plain download';
export const needs = ['HDFS_URL'];
export const extension = '';
export const peers = {
  curl: ({ output }) => curl('lines.txt', 'OPEN', '--output', output),
  tsspark: tsspark('job.yaml'),
};

let lines;

export function prepare(scale) {
  const file = localLines(scale);
  lines = statSync(file).size / LINE_BYTES;
  call(upload(file, 'lines.txt'));
  return hdfsPath('lines.txt');
}

export async function check([downloaded, counted]) {
  remove('lines.txt');
  const counts = [statSync(downloaded.output).size / LINE_BYTES];
  await forEachLine(counted.output, (line) => counts.push(Number(line)));
  if (String(counts) !== String([lines, lines])) throw new Error(`Of ${lines} lines, the peers read ${counts}.`);
  return lines;
}
