import { unescape as percentDecoded } from 'node:querystring';
import type { ConnectorContext, Target } from '../../../core/kit.ts';
import { SpecError } from '../../../core/kit.ts';
import type { Patience } from '../../http/retry.ts';
import { type TlsSettings, tlsSettingsOf } from '../base/tls.ts';
import type { SinkOptions, SourceOptions } from './options.ts';
import { readParameters } from './url-parameters.ts';

/** All that a task needs to reach a table, on any machine. Plain JSON. */
export interface Endpoint extends TlsSettings {
  /** For messages. It holds no secret. */
  readonly location: string;
  readonly host: string;
  readonly port: number;
  readonly user: string;
  readonly password: string;
  readonly database?: string;
  /** None for a query. */
  readonly table?: string;
  /** In seconds. */
  readonly timeout: number;
  readonly connectTimeout: number;
  readonly patience: Patience;
  /** Without TLS, the server's key for a first login is taken on trust. */
  readonly allowPublicKeyRetrieval?: boolean;
  /** The zone whose clocks a DATETIME shows. */
  readonly timeZone: string;
  readonly zeroDatesAreNull: boolean;
}

const DEFAULT_PORT = 3306;
const DEFAULT_TIMEOUT = 600;
const CONNECT_TIMEOUT = 10;

export function endpointOf(options: SourceOptions | SinkOptions, { folder, timeZone }: ConnectorContext): Endpoint {
  const address = options.url.replace(/^jdbc:/i, '');
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url?.hostname || url.hostname.includes(',') || url.hash || url.pathname.lastIndexOf('/') > 0) {
    throw new SpecError('The "url" must look like mysql://user@host:port/database.', {
      hint: 'It takes one host. Percent-encode a password in it, or use the key "password".',
    });
  }
  const parameters = readParameters(url.searchParams);
  const user = options.user ?? parameters.user ?? percentDecoded(url.username);
  if (!user) throw new SpecError('MySQL needs a user.', { hint: 'Set "user", or write mysql://user@host/database.' });

  const [table, named] = options.table === undefined ? [] : nameParts(options.table).reverse();
  const database = named ?? (percentDecoded(url.pathname.slice(1)) || undefined);
  if (table && !database) {
    throw new SpecError(`No database is named for the table "${table}".`, {
      hint: 'End the URL with /database, or write database.table.',
    });
  }

  const port = Number(url.port || DEFAULT_PORT);
  const timeout = options.timeout ?? parameters.timeout ?? DEFAULT_TIMEOUT;
  const zeroDates = 'zeroDates' in options ? options.zeroDates : undefined;
  return {
    location: [`mysql://${url.hostname}:${port}`, database, table].filter(Boolean).join('/'),
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port,
    user,
    password: options.password ?? parameters.password ?? percentDecoded(url.password),
    database,
    table,
    ...tlsSettingsOf(options, parameters.tls, folder),
    timeout,
    connectTimeout: parameters.connectTimeout ?? Math.min(timeout, CONNECT_TIMEOUT),
    patience: { server: `mysql://${url.host}`, retries: options.retries, retryFor: options.retryFor },
    allowPublicKeyRetrieval: parameters.allowPublicKeyRetrieval,
    timeZone: parameters.timeZone ?? timeZone,
    zeroDatesAreNull: zeroDates === undefined ? parameters.zeroDatesAreNull === true : zeroDates !== 'error',
  };
}

/** The table, or for a query the whole server, since a query may read any of its tables. */
export const targetOf = ({ host, port, database, table }: Endpoint): Target => ({
  system: `mysql://${host.includes(':') ? `[${host}]` : host.toLowerCase()}:${port}`,
  segments: table === undefined ? [] : [database!, table],
});

const NAME_PART = /`(?:[^`]|``)+`|[^.`(]+/g;

function nameParts(name: string): string[] {
  const parts: string[] = name.match(NAME_PART) ?? [];
  if (parts.length > 2 || parts.join('.') !== name) {
    throw new SpecError(`"${name}" is not a table name.`, {
      hint: 'Write name or database.name, with backticks around an unusual part. A SELECT belongs in "query".',
    });
  }
  return parts.map((part) => (part.startsWith('`') ? part.slice(1, -1).replaceAll('``', '`') : part));
}
