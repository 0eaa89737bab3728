// Which of this machine and the cluster can open a store. Either may lack the client, the key or the route.

import { posix } from 'node:path';
import { type Cluster, type ConnectorContext, messageOf, RunError } from '../../../core/kit.ts';
import type { FileSystem, SparkAccess } from '../../stores/file-system.ts';
import { HIDDEN } from '../../stores/publishing/hidden-names.ts';
import { escapeGlob } from '../../stores/spark-paths.ts';

const NO_S3A = /S3AFileSystem not found|No FileSystem for scheme "?s3a|(NoClassDefFound|ClassNotFound).*(amazon|s3a)/s;
const SECRET_OPTION = /\.(key|token)$/;
const LONGEST_REASON = 300;

export const isPathNotFound = (error: unknown): boolean =>
  error instanceof RunError && error.diagnostics[0]?.errorClass === 'PATH_NOT_FOUND';

/** What stood in Spark's way, as the end of a sentence. */
function reasonOf(error: RunError, { prefix, options }: SparkAccess, shown: string): string {
  if (NO_S3A.test(messageOf(error))) return 'it lacks the classes for S3, which come with org.apache.hadoop:hadoop-aws';
  const secrets = Object.entries(options).filter(([key, value]) => SECRET_OPTION.test(key) && value);
  const said = secrets.reduce((text, [, secret]) => text.replaceAll(secret, '***'), error.diagnostics[0]!.message);
  return said.replaceAll(prefix, shown).slice(0, LONGEST_REASON).replace(/\.$/, '');
}

/** Spark answers at once for a name that is not there, where it would list a folder whole. */
export const probeBelow = (folder: string): string => posix.join(folder, 'tsspark-probe');

/** Whether Spark finds the path, or else why it cannot look. */
export async function askSpark(
  fileSystem: FileSystem,
  path: string,
  cluster: Cluster,
  { alone = false } = {},
): Promise<{ readonly found: boolean; readonly obstacle?: string }> {
  const access = await fileSystem.sparkAccess({ alone, hasty: true });
  try {
    await cluster.load({ format: 'binaryFile', paths: [access.prefix + escapeGlob(path)], options: access.options });
    return { found: true };
  } catch (error) {
    if (isPathNotFound(error)) return { found: false };
    if (!(error instanceof RunError)) throw error;
    return { found: false, obstacle: reasonOf(error, access, fileSystem.prefix) };
  }
}

/** Why Spark cannot open a file that this machine sees, if it cannot. */
export async function obstacleAt(fileSystem: FileSystem, file: string, cluster: Cluster): Promise<string | undefined> {
  const { found, obstacle = 'it does not find what this machine sees there' } = await askSpark(
    fileSystem,
    file,
    cluster,
  );
  return found ? undefined : obstacle;
}

/** Throws this machine's `failure` at a path, unless Spark gets there with its own means and those that the spec states. */
export async function requireSpark(fileSystem: FileSystem, path: string, failure: RunError, cluster: Cluster) {
  const { obstacle } = await askSpark(fileSystem, probeBelow(path), cluster, { alone: true });
  if (!obstacle) return;
  const { message, ...details } = failure.diagnostics[0]!;
  throw new RunError(`${message} The cluster cannot reach it either: ${obstacle}.`, { ...details, cause: failure });
}

/** Fails unless this machine may write below the path. No reader sees an upload that is begun and aborted. */
export async function tryWriting({ objects }: FileSystem, folder: string, runId: string): Promise<void> {
  const path = posix.join(folder, HIDDEN + runId);
  await objects!.abort({ path, id: (await objects!.begin(path, runId)).id });
}

export function notePassage(location: string, reason: string, { warn }: ConnectorContext): void {
  warn?.(`The rows of ${location} pass through this machine, since the cluster cannot take them on: ${reason}.`);
}
