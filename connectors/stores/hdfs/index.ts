import { pathTarget, SpecError } from '../../../core/kit.ts';
import type { FileSystem } from '../file-system.ts';
import { defineStore } from '../store.ts';
import { type HdfsAddress, parseHdfsUrl } from './address.ts';
import { type HdfsOptions, hdfsOptions } from './options.ts';

/** An entry that has one of these is tied to one cluster. */
const CLUSTER_OPTIONS = ['webhdfs', 'password', 'delegationToken'] as const;

const UNREACHABLE = ['ECONNREFUSED', 'ENOTFOUND', 'EHOSTUNREACH', 'ENETUNREACH', 'ETIMEDOUT', 'EAI_AGAIN'];

/** Each remembers which of its NameNodes is active, and how it has signed in. */
const opened = new Map<string, FileSystem>();

export const hdfs = defineStore<HdfsAddress, HdfsOptions>({
  kind: 'hdfs',
  title: 'HDFS',
  schemes: ['webhdfs', 'swebhdfs', 'hdfs'],
  options: hdfsOptions.shape,
  needsServer: true,
  commitsBy: 'rename',
  locate(url, options, surroundings) {
    const location = parseHdfsUrl(url, options, surroundings);
    if (location) return location;
    throw new SpecError(`An HDFS path starts with ${url.split(':')[0]}:// and a host.`, { hint: 'Write two slashes.' });
  },
  check(addresses, options) {
    const clusters = new Set(addresses.map(({ prefix }) => prefix));
    const tied = CLUSTER_OPTIONS.find((key) => options[key] !== undefined);
    if (clusters.size < 2 || !tied) return;
    throw new SpecError(`The option ${tied} is for one cluster, but the paths name ${[...clusters].join(' and ')}.`, {
      hint: 'Read each cluster as a source of its own.',
    });
  },
  target: async ({ address, path }) => pathTarget(address.prefix, path),
  async open(address) {
    const { HdfsFileSystem } = await import('./file-system.ts');
    const key = JSON.stringify(address, (name, value: unknown) => (name === 'sessions' ? undefined : value));
    if (!opened.has(key)) opened.set(key, new HdfsFileSystem(address));
    return opened.get(key)!;
  },
  // An hdfs:// URL names the address that Spark uses. Its WebHDFS may be off, or closed to this machine.
  sparkMayFind: (url, failure) => /^hdfs:/i.test(url) && isUnreachable(failure),
});

function isUnreachable(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  return UNREACHABLE.includes((error as NodeJS.ErrnoException).code ?? '') || isUnreachable(error.cause);
}
