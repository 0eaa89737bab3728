import * as disk from 'node:fs/promises';
import { dirname, join } from 'node:path/posix';
import { BIGINT, type Cluster, RunError } from '../../../core/kit.ts';
import type { DropFolder } from '../file-system.ts';
import { escapeGlob } from '../spark-paths.ts';
import { BEFORE_PATH } from './paths.ts';

export async function openDropFolder(path: string, cluster: Cluster, location: string): Promise<DropFolder> {
  const unshared = (evidence: string, cause?: unknown) =>
    new RunError(`Cannot write ${location}: ${evidence}.`, {
      hint: 'A file:// path must be on a disk that this machine and all of the cluster share. Else use a plain path or HDFS.',
      cause,
    });
  await disk.chmod(dirname(path), 0o711);
  await disk.mkdir(path);
  await disk.chmod(path, 0o777);
  const probe = join(path, 'probe');
  await disk.writeFile(probe, '');
  const { mode, uid } = await disk.stat(probe);
  await cluster.load({ format: 'text', paths: [escapeGlob(`file://${BEFORE_PATH}${probe}`)] }).catch((error) => {
    const isAbsent = error instanceof RunError && error.diagnostics[0]?.errorClass === 'PATH_NOT_FOUND';
    throw isAbsent ? unshared('Spark does not see the folder that this machine sees there', error) : error;
  });

  return {
    url: `file://${BEFORE_PATH}${path}`,
    // Else we could not empty the folders that another user makes. A cached file system would keep its old mask.
    options: { 'fs.permissions.umask-mode': '000', 'fs.file.impl.disable.cache': 'true' },
    // An executor that lacks the disk writes to its own, and Spark does not miss its files.
    async verify(url, format, rows) {
      const options = { recursiveFileLookup: 'true' };
      const view = await cluster.load({ format, paths: [escapeGlob(url)], schema: 'value string', options });
      const [[found] = []] = await cluster.all(`SELECT count(*) AS c0 FROM ${view}`, [BIGINT]);
      if (Number(found) < rows) throw unshared(`the executors wrote ${rows} rows, and not all of them arrived there`);
    },
    async take(file, to) {
      // Only its owner can change a file's permissions.
      await ((await disk.stat(file)).uid === uid ? disk.rename(file, to) : disk.copyFile(file, to));
      await disk.chmod(to, mode);
    },
  };
}
