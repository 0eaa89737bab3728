import { randomUUID } from 'node:crypto';
import * as disk from 'node:fs/promises';
import { join } from 'node:path/posix';
import type { Cluster } from '../../../../core/kit.ts';
import { BIGINT, RunError } from '../../../../core/kit.ts';
import type { Staging } from '../../../stores/by-rename/staging.ts';
import type { HdfsFileSystem } from '../../../stores/hdfs/file-system.ts';
import { LITERAL_PATHS } from './missing-package.ts';

/**
 * The folder in staging that Spark writes below. The executors may be another user, whose name we do not know, so it
 * is open to all. Nobody can find it: its name is random, and its parent cannot be listed.
 */
export interface Landing {
  readonly path: string;
  /** The same, as Spark names it. */
  readonly url: string;
  /** For Spark's writer. */
  readonly options: Readonly<Record<string, string>>;
  /** Fails unless the rows that Spark wrote below a URL have all arrived. */
  verify?(url: string, format: string, rows: number): Promise<void>;
  /** Moves a file out, and leaves it with ordinary permissions. */
  take(file: string, to: string): Promise<void>;
}

export function openLanding(staging: Staging, cluster: Cluster): Promise<Landing> {
  const path = join(staging.path, randomUUID());
  const isLocal = staging.target.fileSystem.address.kind === 'local';
  return isLocal ? onSharedDisk(path, staging, cluster) : onHdfs(path, staging);
}

async function onHdfs(path: string, staging: Staging): Promise<Landing> {
  const fileSystem = staging.target.fileSystem as HdfsFileSystem;
  const address = await fileSystem.rpcAddress();
  if (!address) {
    throw new RunError(`${fileSystem.prefix} does not tell the address at which Spark reaches it.`, {
      hint: 'Name the NameNode itself in the path, not a gateway.',
    });
  }
  await fileSystem.mkdir(path);
  await fileSystem.keepAccessBelow(path);
  await fileSystem.setPermission(staging.path, '711');
  await fileSystem.setPermission(path, '777');
  return { path, url: `hdfs://${address}${path}`, options: {}, take: (file, to) => fileSystem.rename(file, to) };
}

async function onSharedDisk(path: string, staging: Staging, cluster: Cluster): Promise<Landing> {
  const unshared = (evidence: string, cause?: unknown) =>
    new RunError(`Cannot write ${staging.target.output.path}: ${evidence}.`, {
      hint: 'A file:// path must be on a disk that this machine and all of the cluster share. Else use a plain path or HDFS.',
      cause,
    });
  await disk.chmod(staging.path, 0o711);
  await disk.mkdir(path);
  await disk.chmod(path, 0o777);
  const probe = join(path, 'probe');
  await disk.writeFile(probe, '');
  const { mode, uid } = await disk.stat(probe);
  await cluster.load({ format: 'text', paths: [`file://${probe}`], options: LITERAL_PATHS }).catch((error) => {
    const isAbsent = error instanceof RunError && error.diagnostics[0]?.errorClass === 'PATH_NOT_FOUND';
    throw isAbsent ? unshared('Spark does not see the folder that this machine sees there', error) : error;
  });

  return {
    path,
    url: `file://${path}`,
    // Else we could not empty the folders that another user makes. A cached file system would keep its old mask.
    options: { 'fs.permissions.umask-mode': '000', 'fs.file.impl.disable.cache': 'true' },
    // An executor that lacks the disk writes to its own, and Spark does not miss its files.
    async verify(url, format, rows) {
      const inLines = format === 'csv' || format === 'json' || format === 'text';
      const options = { ...LITERAL_PATHS, recursiveFileLookup: 'true' };
      const view = await cluster.load({
        format: inLines ? 'text' : format,
        paths: [url],
        schema: 'value string',
        options,
      });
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
