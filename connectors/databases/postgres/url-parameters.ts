import { unescape as percentDecoded } from 'node:querystring';
import type { TlsMode } from '../base/options.ts';
import { only, readUrlParameters, type UrlParameter } from '../base/url-parameters.ts';

export interface UrlParameters {
  readonly user?: string;
  readonly password?: string;
  readonly database?: string;
  readonly tls?: TlsMode;
  /** `sslmode=allow`: TLS only if the server insists. */
  readonly triesPlainFirst?: boolean;
  /** The driver's `ssl=true`, which counts only without an `sslmode`. */
  readonly ssl?: boolean;
  readonly ca?: string;
  readonly clientCertificate?: string;
  readonly clientKey?: string;
  readonly channelBinding?: 'prefer' | 'require';
  readonly timeout?: number;
  readonly connectTimeout?: number;
  readonly applicationName?: string;
  readonly searchPath?: string;
  readonly options?: string;
}

type Parameter = UrlParameter<UrlParameters>;

const LONGEST_TIMEOUT = 86_400;

const text =
  (name: keyof UrlParameters): Parameter =>
  (value) => ({ [name]: value });

/** 0 means no limit. */
const seconds =
  (name: keyof UrlParameters): Parameter =>
  (value) =>
    /^\d+$/.test(value) ? { [name]: Math.min(Number(value) || LONGEST_TIMEOUT, LONGEST_TIMEOUT) } : undefined;

const choice =
  (choices: Record<string, UrlParameters>): Parameter =>
  (value) =>
    Object.hasOwn(choices, value) ? choices[value] : undefined;

const PARAMETERS = new Map<string, Parameter>(
  Object.entries({
    user: text('user'),
    password: text('password'),
    dbname: text('database'),
    sslmode: choice({
      disable: { tls: 'disabled' },
      allow: { tls: 'preferred', triesPlainFirst: true },
      prefer: { tls: 'preferred' },
      require: { tls: 'required' },
      'verify-ca': { tls: 'verify-ca' },
      'verify-full': { tls: 'verify-identity' },
    }),
    ssl: choice({ true: { ssl: true }, '': { ssl: true }, false: {} }),
    sslrootcert: text('ca'),
    sslcert: text('clientCertificate'),
    sslkey: text('clientKey'),
    channel_binding: choice({
      disable: {},
      prefer: { channelBinding: 'prefer' },
      require: { channelBinding: 'require' },
    }),
    connect_timeout: seconds('connectTimeout'),
    connectTimeout: seconds('connectTimeout'),
    socketTimeout: seconds('timeout'),
    application_name: text('applicationName'),
    ApplicationName: text('applicationName'),
    currentSchema: text('searchPath'),
    options: text('options'),
    client_encoding: only(/^utf-?8$/i),
    reWriteBatchedInserts: only(/^true$/i),
    stringtype: only(/^unspecified$/i),
    tcpKeepAlive: only(/^true$/i),
  }),
);

/** Reads the parameters of libpq and of the JDBC driver. Only the driver takes `+` for a space. */
export function readParameters(url: URL, isJdbc: boolean): UrlParameters {
  const query = new URLSearchParams(isJdbc ? url.search : url.search.replaceAll('+', '%2B'));
  const parameters = readUrlParameters(PARAMETERS, query);
  return {
    user: percentDecoded(url.username) || undefined,
    password: percentDecoded(url.password) || undefined,
    database: percentDecoded(url.pathname.slice(1)) || undefined,
    ...parameters,
    tls: parameters.tls ?? (parameters.ssl ? (isJdbc ? 'verify-identity' : 'required') : undefined),
  };
}
