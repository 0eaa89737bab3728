import { statSync } from 'node:fs';
import { call, curl, hdfsPath, LINE_BYTES, localLines, remove, upload } from '../../hdfs-data.js';
import { peersIn } from '../../peers.js';

const { tsspark } = peersIn(import.meta.url);

export const summary = 'write 500 MB of lines to HDFS, against a plain upload';
export const needs = ['HDFS_URL'];
export const prepare = localLines;
export const peers = {
  curl: ({ input }) => upload(input, 'curl'),
  tsspark: ({ input }) => tsspark('job.yaml')({ input, output: hdfsPath('tsspark').replace('//', '//hdfs@') }),
};

export function check(entrants, input) {
  const { size } = statSync(input);
  for (const { peer } of entrants) {
    const { length } = JSON.parse(call(curl(peer, 'GETCONTENTSUMMARY'))).ContentSummary;
    remove(peer);
    if (length !== size) throw new Error(`${peer} wrote ${length} bytes of ${size}.`);
  }
  return size / LINE_BYTES;
}
