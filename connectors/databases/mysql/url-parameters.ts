import { isTimeZone } from '../../../core/kit.ts';
import { TLS_MODES, type TlsMode } from '../base/options.ts';
import { only, readUrlParameters, type UrlParameter } from '../base/url-parameters.ts';

export interface UrlParameters {
  readonly user?: string;
  readonly password?: string;
  readonly tls?: TlsMode;
  readonly timeout?: number;
  readonly connectTimeout?: number;
  readonly timeZone?: string;
  readonly zeroDatesAreNull?: boolean;
  readonly allowPublicKeyRetrieval?: boolean;
}

interface Settings extends UrlParameters {
  readonly useSSL?: boolean;
  readonly requireSSL?: boolean;
  readonly verifyServerCertificate?: boolean;
}

type Parameter = UrlParameter<Settings>;

const LONGEST_TIMEOUT = 86_400;

const flag =
  (name: keyof Settings): Parameter =>
  (value) =>
    /^(?:true|false)$/i.test(value) ? { [name]: value.toLowerCase() === 'true' } : undefined;

/** To Connector/J, 0 means no limit. */
const millis =
  (name: keyof Settings): Parameter =>
  (value) =>
    /^\d+$/.test(value) ? { [name]: Math.min(Number(value) / 1000 || LONGEST_TIMEOUT, LONGEST_TIMEOUT) } : undefined;

const mode: Parameter = (value) => {
  const tls = TLS_MODES.find((each) => each === value.toLowerCase().replace('_', '-'));
  return tls && { tls };
};

const zone: Parameter = (timeZone) => (isTimeZone(timeZone) ? { timeZone } : undefined);

const PARAMETERS = new Map<string, Parameter>(
  Object.entries({
    user: (user: string) => ({ user }),
    password: (password: string) => ({ password }),
    sslMode: mode,
    'ssl-mode': mode,
    useSSL: flag('useSSL'),
    requireSSL: flag('requireSSL'),
    verifyServerCertificate: flag('verifyServerCertificate'),
    connectTimeout: millis('connectTimeout'),
    socketTimeout: millis('timeout'),
    serverTimezone: zone,
    connectionTimeZone: zone,
    zeroDateTimeBehavior: (value: string) =>
      /^convert_?to_?null$/i.test(value) ? { zeroDatesAreNull: true } : only(/^exception$/i)(value),
    characterEncoding: only(/^utf-?8(?:mb4)?$/i),
    charset: only(/^utf-?8(?:mb4)?$/i),
    useUnicode: only(/^true$/i),
    allowPublicKeyRetrieval: flag('allowPublicKeyRetrieval'),
    autoReconnect: only(/^true$/i),
    rewriteBatchedStatements: only(/^true$/i),
    useCursorFetch: only(/^true$/i),
    tinyInt1isBit: only(/^false$/i),
  }),
);

/** Reads Connector/J's parameters. */
export function readParameters(query: URLSearchParams): UrlParameters {
  const settings = readUrlParameters(PARAMETERS, query);
  return { ...settings, tls: settings.tls ?? olderTlsMode(settings) };
}

function olderTlsMode({ useSSL, requireSSL, verifyServerCertificate }: Settings): TlsMode | undefined {
  if (useSSL === false) return 'disabled';
  if (verifyServerCertificate) return 'verify-ca';
  return useSSL || requireSSL ? 'required' : undefined;
}
