import { posix, resolve } from 'node:path';
import { SpecError } from '../../../core/kit.ts';
import type { HttpSettings, Patience } from '../../http/index.ts';
import type { Location, Surroundings } from '../store.ts';
import type { S3Options } from './options.ts';
import { type S3aSettings, settingsFor, settingsInConfig, unfollowedSetting, withSettings } from './s3a-settings.ts';

/** All that is needed to reach a bucket. Plain JSON, which may hold secrets, so it is never stored. */
export interface S3Address {
  readonly kind: 's3';
  /** The scheme and bucket as they were written. */
  readonly prefix: string;
  /** The bucket's. */
  readonly name: string;
  /** Absent for AWS. */
  readonly endpoint?: string;
  readonly region?: string;
  /** Absent where AWS's chain finds them, which each process asks for itself. */
  readonly credentials?: Credentials;
  readonly http: HttpSettings;
  readonly patience: Patience;
  /** For a job on a cluster: what the spec itself gives Spark, and the same with this machine's environment. */
  readonly s3a?: { readonly stated: S3aSettings; readonly shared: S3aSettings };
  /** A setting of `config` that shapes the objects, and that only Spark follows. */
  readonly unfollowed?: string;
}

export interface Credentials {
  readonly accessKeyId: string;
  readonly secretAccessKey: string;
  readonly sessionToken?: string;
}

/** As in Hadoop, `%`, `+`, `?` and `#` in a key stand for themselves. */
export function parseS3Url(url: string, entry: S3Options, surroundings: Surroundings): Location<S3Address> {
  const { folder, env, config = {}, cluster } = surroundings;
  const [, prefix, name, key = ''] = /^(s3a?:\/\/([\w.-]+))(\/.*)?$/is.exec(url) ?? [];
  if (!prefix || !name) {
    // The text is not shown, since it may hold a key.
    throw new SpecError(`An S3 path starts with ${url.split(':')[0]}:// and a bucket.`, {
      hint: 'Write s3://bucket/folder. A server goes in "endpoint", and a key in "accessKey" and "secretKey".',
    });
  }
  const settings = settingsInConfig(config, name);
  const options = withSettings(entry, settings);
  const { ca, timeout, retries, retryFor } = options;
  const endpoint = checkedEndpoint(options.endpoint ?? (env.AWS_ENDPOINT_URL_S3 || env.AWS_ENDPOINT_URL));
  if (ca && endpoint?.startsWith('http:'))
    throw new SpecError('"ca" needs TLS.', { hint: 'Start the endpoint with https://.' });
  const region = options.region ?? (env.AWS_REGION || env.AWS_DEFAULT_REGION || undefined);
  // The executors get the environment's key, unless a profile goes before it or `config` tells them where to find one.
  const sharesKey = cluster !== undefined && !env.AWS_PROFILE && !settings['aws.credentials.provider'];
  const credentials = statedCredentials(options) ?? ownCredentials(env, sharesKey);
  const { accessKeyId: accessKey, secretAccessKey: secretKey, sessionToken } = (sharesKey && credentials) || {};
  const stated = { ...settings, ...settingsFor(entry) };
  const shared = { ...settingsFor({ endpoint, region, accessKey, secretKey, sessionToken }), ...stated };
  return {
    path: posix.resolve('/', key),
    address: {
      kind: 's3',
      prefix,
      name,
      endpoint,
      region,
      credentials,
      http: { timeout, ca: ca && resolve(folder, ca) },
      patience: { server: endpoint ?? `s3://${name}`, retries, retryFor },
      s3a: cluster && { stated, shared },
      unfollowed: unfollowedSetting(settings),
    },
  };
}

function checkedEndpoint(endpoint: string | undefined): string | undefined {
  if (!endpoint) return undefined;
  if (/^https?:\/\/[^@?#\s]+$/i.test(endpoint) && URL.canParse(endpoint))
    return new URL(endpoint).href.replace(/\/+$/, '');
  throw new SpecError('An S3 endpoint must look like https://host:port.', {
    hint: 'Correct "endpoint" or AWS_ENDPOINT_URL. It takes no user or password.',
  });
}

function statedCredentials({ accessKey, secretKey, sessionToken }: S3Options): Credentials | undefined {
  if (accessKey && secretKey) return { accessKeyId: accessKey, secretAccessKey: secretKey, sessionToken };
  if (accessKey ?? secretKey ?? sessionToken) throw new SpecError('Give both "accessKey" and "secretKey", or neither.');
  return undefined;
}

/** The API can give a job variables of its own, which AWS's chain would not see. Nor would a task that runs `elsewhere`. */
function ownCredentials(env: Surroundings['env'], elsewhere: boolean): Credentials | undefined {
  const { AWS_ACCESS_KEY_ID: accessKeyId, AWS_SECRET_ACCESS_KEY: secretAccessKey, AWS_SESSION_TOKEN: token } = env;
  const isInherited =
    accessKeyId === process.env.AWS_ACCESS_KEY_ID && secretAccessKey === process.env.AWS_SECRET_ACCESS_KEY;
  if (!accessKeyId || !secretAccessKey || (isInherited && !elsewhere)) return undefined;
  return { accessKeyId, secretAccessKey, sessionToken: token || undefined };
}
