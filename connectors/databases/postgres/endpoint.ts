import { type ConnectorContext, SpecError, type Target } from '../../../core/kit.ts';
import type { Patience } from '../../http/retry.ts';
import { type TlsSettings, tlsSettingsOf } from '../base/tls.ts';
import type { SinkOptions, SourceOptions } from './options.ts';
import { isTooLong, MOST_NAME_BYTES } from './sql-text.ts';
import { readParameters, type UrlParameters } from './url-parameters.ts';

/** All that a task needs to reach a table, on any machine. Plain JSON. */
export interface Endpoint
  extends TlsSettings,
    Pick<UrlParameters, 'password' | 'triesPlainFirst' | 'channelBinding' | 'searchPath' | 'options'> {
  /** For messages. It holds no secret. */
  readonly location: string;
  readonly host: string;
  readonly port: number;
  readonly user: string;
  readonly database: string;
  /** None if the search path is to find the table. */
  readonly schema?: string;
  /** None for a query. */
  readonly table?: string;
  readonly applicationName: string;
  /** In seconds. */
  readonly timeout: number;
  readonly connectTimeout: number;
  readonly patience: Patience;
  /** The zone whose clocks a timestamp without a zone shows. */
  readonly timeZone: string;
}

const DEFAULT_PORT = 5432;
const DEFAULT_TIMEOUT = 600;
const CONNECT_TIMEOUT = 10;

export function endpointOf(options: SourceOptions | SinkOptions, context: ConnectorContext): Endpoint {
  const address = options.url.replace(/^jdbc:/i, '');
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url?.hostname || /[,%]/.test(url.hostname) || url.hash || url.pathname.lastIndexOf('/') > 0) {
    throw new SpecError('The "url" must look like postgres://user@host:port/database.', {
      hint: 'It takes one host. Percent-encode a password in it, or use the key "password".',
    });
  }
  const parameters = readParameters(url, address !== options.url);
  const user = options.user ?? parameters.user;
  if (!user)
    throw new SpecError('PostgreSQL needs a user.', { hint: 'Set "user", or write postgres://user@host/database.' });

  const parts = options.table === undefined ? [] : nameParts(options.table);
  const database = parameters.database ?? user;
  const port = Number(url.port || DEFAULT_PORT);
  const server = `postgres://${url.hostname.toLowerCase()}:${port}`;
  const timeout = options.timeout ?? parameters.timeout ?? DEFAULT_TIMEOUT;
  return {
    location: [server, database, parts.join('.')].filter(Boolean).join('/'),
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port,
    user,
    password: options.password ?? parameters.password ?? context.env.PGPASSWORD,
    database,
    schema: parts.at(-2),
    table: parts.at(-1),
    ...tlsOf(options, parameters, context.folder),
    triesPlainFirst: parameters.triesPlainFirst,
    channelBinding: parameters.channelBinding,
    searchPath: parameters.searchPath,
    options: parameters.options ?? context.env.PGOPTIONS,
    applicationName: parameters.applicationName ?? 'tsspark',
    timeout,
    connectTimeout: parameters.connectTimeout ?? Math.min(timeout, CONNECT_TIMEOUT),
    patience: { server, retries: options.retries, retryFor: options.retryFor },
    timeZone: context.timeZone,
  };
}

function tlsOf(options: SourceOptions | SinkOptions, parameters: UrlParameters, folder: string): TlsSettings {
  const {
    ca = parameters.ca,
    clientCertificate = parameters.clientCertificate,
    clientKey = parameters.clientKey,
  } = options;
  const files = { ...options, clientCertificate, clientKey };
  if (ca === 'system')
    return tlsSettingsOf({ ...files, ca: undefined, tls: 'verify-identity' }, parameters.tls, folder);
  // To libpq, `require` with an authority means `verify-ca`.
  return tlsSettingsOf({ ...files, ca }, ca && parameters.tls === 'required' ? 'verify-ca' : parameters.tls, folder);
}

/**
 * The table, or for a query the whole database. Only the server knows where its search path finds a bare name, so the
 * likely schema stands in for that. The lock on writing the table goes by the true one.
 */
export function targetOf({ patience, database, schema, table, searchPath }: Endpoint): Target {
  const likely = schema ?? (searchPath ? spelt(searchPath.split(',')[0]!.trim()) : 'public');
  return { system: patience.server, segments: table === undefined ? [database] : [database, likely, table] };
}

const NAME_PART = /"(?:[^"]|"")+"|[^."(]+/g;

function nameParts(name: string): string[] {
  const written: string[] = name.match(NAME_PART) ?? [];
  if (written.length > 2 || written.join('.') !== name || name.includes('\0')) {
    throw new SpecError(`"${name}" is not a table name.`, {
      hint: 'Write name or schema.name, with double quotes around an unusual part. A SELECT belongs in "query".',
    });
  }
  const parts = written.map(spelt);
  const long = parts.find(isTooLong);
  if (long) throw new SpecError(`The name "${long}" is longer than PostgreSQL's ${MOST_NAME_BYTES} bytes.`);
  return parts;
}

/** As in SQL, a bare word loses its ASCII capitals. What SQL would take only in quotes is kept as it is. */
function spelt(part: string): string {
  if (part.startsWith('"')) return part.slice(1, -1).replaceAll('""', '"');
  return /^[\w$\u0080-\uffff]+$/.test(part) ? part.replace(/[A-Z]/g, (letter) => letter.toLowerCase()) : part;
}
