import type { FileTree } from '../../../connector/sink-data.ts';
import { RunError } from '../../../errors.ts';
import { BINARY, STRING } from '../../../sql/types.ts';
import type { SparkCluster } from '../cluster.ts';
import { sql } from '../connect/session.ts';

export interface ClusterFolder {
  readonly path: string;
  remove(): Promise<void>;
}

/**
 * MLlib reads and writes a model only by a path of the cluster's. The one place there that any session can both make
 * and remove is the folder of a managed table.
 */
export async function makeClusterFolder(cluster: SparkCluster): Promise<ClusterFolder> {
  const table = cluster.newName();
  const remove = () => cluster.run(`DROP TABLE ${table}`);
  await cluster.run(`CREATE TABLE ${table} (nothing int) USING parquet`);
  try {
    const facts = await cluster.view(sql(`DESCRIBE TABLE EXTENDED ${table}`));
    const [[path] = []] = await cluster.all(`SELECT data_type AS c0 FROM ${facts} WHERE col_name = 'Location'`, [
      STRING,
    ]);
    return { path: String(path), remove };
  } catch (error) {
    await remove();
    throw error;
  }
}

/** Spark has no writer for bytes. Its text writer leaves them as they are, if the last one serves as the line's end. */
export async function shipFiles(files: FileTree, folder: string, cluster: SparkCluster): Promise<void> {
  for (const [path, bytes] of files) {
    if (bytes.length === 0) continue;
    const text = await cluster.upload([[Buffer.from(bytes.subarray(0, -1)).toString('base64')]]);
    await cluster.save(`SELECT CAST(unbase64(value) AS string) AS value FROM (${text})`, {
      format: 'text',
      path: `${folder}/${path.replace(/\/[^/]*$/, '')}`,
      mode: 'append',
      options: { lineSep: String.fromCharCode(bytes.at(-1)!), compression: 'none' },
    });
  }
}

export async function fetchFiles(
  folder: string,
  cluster: SparkCluster,
  spend: (bytes: number) => void,
): Promise<Map<string, Uint8Array>> {
  const view = await cluster.load({ format: 'binaryFile', paths: [folder], options: { recursiveFileLookup: 'true' } });
  const files = new Map<string, Uint8Array>();
  const top = `/${folder.split('/').slice(-2).join('/')}/`;
  for await (const rows of cluster.read(`SELECT path AS c0, content AS c1 FROM ${view}`, [STRING, BINARY])) {
    for (const [path, bytes] of rows as [string, Uint8Array][]) {
      spend(bytes.length);
      files.set(path.slice(path.lastIndexOf(top) + top.length), bytes);
    }
  }
  return files;
}

export const unsharedFolder = (folder: string): RunError =>
  new RunError(`Not all of the model has arrived in ${folder}.`, {
    hint: 'spark.sql.warehouse.dir must be on a file system that the whole cluster shares.',
  });
