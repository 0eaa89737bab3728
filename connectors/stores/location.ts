import { resolve } from 'node:path';
import type { ConnectorContext } from '../../core/kit.ts';
import { pathTarget, SpecError, type Target } from '../../core/kit.ts';
import type { FileSystem, FileSystemAddress } from './file-system.ts';
import { parseHdfsUrl } from './hdfs/address.ts';
import type { HdfsOptions } from './hdfs/options.ts';
import { localFileSystem } from './local/file-system.ts';

export interface Location {
  readonly address: FileSystemAddress;
  /** Absolute. Glob characters are left as they are. */
  readonly path: string;
}

/** On a cluster, the executors open such a path themselves. Any other is this machine's own. */
export const isClusterPath = (path: string): boolean => /^(file|hdfs|s?webhdfs|s3a):\//i.test(path);

/** Only a cluster reaches such a path, so it has no `Location`. */
export const isObjectStorePath = (path: string): boolean => /^s3a:\/\//i.test(path);

/** Finds where a spec's `path` points. Does no I/O. */
export function locate(
  path: string,
  options: HdfsOptions,
  context: Pick<ConnectorContext, 'folder' | 'env'>,
): Location {
  const remote = parseHdfsUrl(path, options, context);
  if (remote) return remote;
  const { address } = localFileSystem;
  const [, scheme, rest = ''] = /^([a-z][a-z0-9+.-]+):(\/.*)$/is.exec(path) ?? [];
  if (scheme?.toLowerCase() === 'file') return { address, path: resolve(fileUrlPath(rest)) };
  if (isObjectStorePath(path)) {
    throw new SpecError('Only the sources and sinks of a job on a Spark cluster can use s3a:// paths.', {
      hint: 'Run the job with --master, or copy the files to this machine.',
    });
  }
  if (rest.startsWith('//')) {
    throw new SpecError(`Paths that start with ${scheme}:// are not supported.`, {
      hint: 'Use a plain path, file://, webhdfs://, swebhdfs:// or hdfs://, or s3a:// with --master.',
    });
  }
  // Else a slip would write to a local folder named "hdfs:".
  if (/^(hdfs|s?webhdfs)$/i.test(scheme ?? '')) {
    throw new SpecError(`An HDFS path starts with ${scheme}:// and a host.`, { hint: 'Write two slashes.' });
  }
  if (scheme?.toLowerCase() === 's3a') {
    throw new SpecError('An S3 path starts with s3a:// and a bucket.', { hint: 'Write two slashes.' });
  }
  return { address, path: resolve(context.folder, path) };
}

/** An entry that has one of these is tied to one cluster. */
const CLUSTER_OPTIONS = ['webhdfs', 'password', 'delegationToken'] as const;
const HDFS_OPTIONS = [...CLUSTER_OPTIONS, 'user', 'ca', 'timeout', 'retries'] as const;

/** Checks the paths of one source or sink against its options, and tells whether any is remote. */
export function checkLocations(paths: readonly string[], options: HdfsOptions, context: ConnectorContext): boolean {
  const located = context.cluster ? paths.filter((path) => !isObjectStorePath(path)) : paths;
  const addresses = located.map((path) => locate(path, options, context).address);
  const clusters = new Set(addresses.flatMap((address) => (address.kind === 'hdfs' ? address.prefix : [])));
  const given = (keys: readonly (keyof HdfsOptions)[]) => keys.find((key) => options[key] !== undefined);
  if (clusters.size === 0 && given(HDFS_OPTIONS)) {
    const where = located.length > 0 ? 'on this machine' : 'on S3';
    throw new SpecError(`The option ${given(HDFS_OPTIONS)} is for HDFS, but the path is ${where}.`, {
      hint: 'Remove it, or start the path with webhdfs://, swebhdfs:// or hdfs://.',
    });
  }
  if (clusters.size > 1 && given(CLUSTER_OPTIONS)) {
    throw new SpecError(
      `The option ${given(CLUSTER_OPTIONS)} is for one cluster, but the paths name ${[...clusters].join(' and ')}.`,
      {
        hint: 'Read each cluster as a source of its own.',
      },
    );
  }
  return clusters.size > 0 || located.length < paths.length;
}

/** Each remembers which of its NameNodes is active. */
const opened = new Map<string, FileSystem>();

export async function openFileSystem(address: FileSystemAddress): Promise<FileSystem> {
  if (address.kind === 'local') return localFileSystem;
  if (address.kind === 'cluster') throw new Error('Only Spark can open these files.');
  const { HdfsFileSystem } = await import('./hdfs/file-system.ts');
  const key = JSON.stringify(address);
  if (!opened.has(key)) opened.set(key, new HdfsFileSystem(address));
  return opened.get(key)!;
}

/** The same for all paths that lead to one place. Only this machine's links are followed. */
export async function targetOf(
  path: string,
  options: HdfsOptions,
  context: Pick<ConnectorContext, 'folder' | 'env'>,
): Promise<Target> {
  if (isObjectStorePath(path)) return pathTarget('s3', path.slice('s3a://'.length));
  const { address, path: absolute } = locate(path, options, context);
  if (address.kind === 'hdfs') return pathTarget(address.prefix, absolute);
  return pathTarget('file', await localFileSystem.realPath(absolute).catch(() => absolute));
}

/** As in Hadoop, `%` and `?` in a file URL stand for themselves. */
function fileUrlPath(afterScheme: string): string {
  const [, host = '', path = ''] = /^(?:\/\/([^/]*))?(.*)$/s.exec(afterScheme)!;
  if (path !== '' && (host === '' || host === 'localhost')) return path;
  throw new SpecError('A file:// URL takes an absolute path and no host.', {
    hint: 'Write file:///data/orders with three slashes, or a plain relative path.',
  });
}
