import { userInfo } from 'node:os';
import { posix, resolve } from 'node:path';
import { unescape as percentDecoded } from 'node:querystring';
import type { ConnectorContext } from '../../../core/kit.ts';
import { SpecError } from '../../../core/kit.ts';
import { type HttpSettings, type Kerberos, kerberosOf, type Patience } from '../../http/index.ts';
import type { HdfsOptions } from './options.ts';

/** All that is needed to reach a cluster. Plain JSON, which may hold secrets. */
export interface HdfsAddress {
  readonly kind: 'hdfs';
  /** The scheme and hosts as they were written, without a user or password. */
  readonly prefix: string;
  /** The root of the REST API on each NameNode. */
  readonly nameNodes: readonly string[];
  /** The query parameter that says who is asking. */
  readonly identity: { readonly 'user.name': string } | { readonly delegation: string };
  readonly http: HttpSettings & { readonly timeout: number; readonly kerberos: Kerberos };
  readonly patience: Patience;
}

const HDFS_URL = /^(hdfs|s?webhdfs):\/\/(?:([^/:]*)(?::([^/]*))?@)?([^/]*)(.*)$/is;
const WEB_ADDRESS = /^(?:(https?|s?webhdfs):\/\/)?([\w.-]+|\[[\da-f:.]+\])(?::(\d+))?(\/[^?#@\s]*)?$/i;
const API_PATH = '/webhdfs/v1';

/** What each scheme speaks, and on which port by default. */
const SCHEMES: Readonly<Record<string, readonly [protocol: string, port: number]>> = {
  webhdfs: ['http', 9870],
  swebhdfs: ['https', 9871],
  http: ['http', 80],
  https: ['https', 443],
};

/** Undefined if the URL is not one of HDFS. As in Hadoop, `%`, `?` and `#` in its path stand for themselves. */
export function parseHdfsUrl(
  url: string,
  options: HdfsOptions,
  { folder, env }: Pick<ConnectorContext, 'folder' | 'env'>,
): { address: HdfsAddress; path: string } | undefined {
  const [, written, urlUser = '', urlPassword = '', hosts = '', path = ''] = HDFS_URL.exec(url) ?? [];
  if (written === undefined) return undefined;
  const scheme = written.toLowerCase();
  const nameNodes = nameNodesOf(scheme, hosts, options);
  const { delegationToken, ca, timeout = 60, retries, retryFor } = options;
  if ((ca || scheme === 'swebhdfs') && !nameNodes.every((root) => root.startsWith('https:'))) {
    throw new SpecError(`${ca ? '"ca"' : 'A swebhdfs:// path'} needs TLS.`, {
      hint: 'Start the path with swebhdfs://, and any "webhdfs" address with https://.',
    });
  }
  if ((options.keytab ?? options.principal) && (delegationToken ?? options.password))
    throw new SpecError('Give one way to sign in: "keytab" and "principal", a "delegationToken" or a "password".');
  const user = options.user ?? (percentDecoded(urlUser) || env.HADOOP_USER_NAME || loginName());
  const password = options.password ?? percentDecoded(urlPassword);
  return {
    path: posix.resolve('/', path),
    address: {
      kind: 'hdfs',
      prefix: `${scheme}://${hosts}`,
      nameNodes,
      identity: delegationToken ? { delegation: delegationToken } : { 'user.name': user },
      http: {
        timeout,
        kerberos: kerberosOf(options, folder),
        ...(ca && { ca: resolve(folder, ca) }),
        ...(password && { credentials: { user, password } }),
      },
      patience: { server: nameNodes.join(), retries, retryFor },
    },
  };
}

function nameNodesOf(scheme: string, hosts: string, { webhdfs }: HdfsOptions): string[] {
  // The port of an hdfs:// URL is that of Hadoop's RPC, which does not speak HTTP.
  const ofPath = scheme === 'hdfs' ? hosts.replace(/:\d+(?=,|$)/g, '') : hosts;
  return [webhdfs ?? ofPath]
    .flat()
    .flatMap((list) => list.split(','))
    .map((address) => apiRoot(address.trim(), scheme === 'hdfs' ? 'webhdfs' : scheme));
}

function apiRoot(address: string, defaultScheme: string): string {
  const [, scheme = defaultScheme, host, port, base = ''] = WEB_ADDRESS.exec(address) ?? [];
  const [protocol, defaultPort] = SCHEMES[scheme.toLowerCase()]!;
  const root = `${protocol}://${host}:${port ?? defaultPort}${base.replace(/\/+$/, '')}`;
  if (host && URL.canParse(root)) return root.endsWith(API_PATH) ? root : root + API_PATH;
  // The text is not shown, since it may be a part of a password.
  throw new SpecError("A NameNode's address must look like host:port.", {
    hint: 'Write webhdfs://host:9870/path, or give the address as "webhdfs". Percent-encode a password in the path.',
  });
}

/** A container may run under a user id that has no name. */
function loginName(): string {
  try {
    return userInfo().username;
  } catch {
    throw new SpecError('There is no user to reach HDFS as.', { hint: 'Set HADOOP_USER_NAME, or the key "user".' });
  }
}
