// S3A is Hadoop's client for S3, which Spark uses. A job's `config` may hold its settings, as `spark.hadoop.fs.s3a.*`.

import type { S3Options } from './options.ts';

/** By their names after `fs.s3a.`. */
export type S3aSettings = Readonly<Record<string, string>>;

const IN_CONFIG = 'spark.hadoop.fs.s3a.';

/** Those that decide what an object is, or whose it is. */
const SHAPING = /encryption|^(acl|assumed\.role|requester\.pays|create\.storage\.class|object\.content\.encoding)\b/;

function below(settings: Readonly<Record<string, string>>, start: string): S3aSettings {
  const entries = Object.entries(settings).filter(([key]) => key.startsWith(start));
  return Object.fromEntries(entries.map(([key, value]) => [key.slice(start.length), value]));
}

/** A bucket's own settings go before the general ones. */
export function settingsInConfig(config: Readonly<Record<string, string>>, bucket: string): S3aSettings {
  const general = Object.entries(below(config, IN_CONFIG)).filter(([key]) => !key.startsWith('bucket.'));
  return { ...Object.fromEntries(general), ...below(config, `${IN_CONFIG}bucket.${bucket}.`) };
}

/** An entry's options, with what the settings add to them. A key is taken whole from one or the other. */
export function withSettings(options: S3Options, settings: S3aSettings): S3Options {
  const { endpoint, 'endpoint.region': region, 'access.key': accessKey, 'secret.key': secretKey } = settings;
  const scheme = settings['connection.ssl.enabled']?.toLowerCase() === 'false' ? 'http' : 'https';
  const takesKey = accessKey && secretKey && !(options.accessKey ?? options.secretKey ?? options.sessionToken);
  return {
    ...options,
    endpoint: options.endpoint ?? (endpoint ? endpoint.replace(/^(?!\w+:\/\/)/, `${scheme}://`) : undefined),
    region: options.region ?? (region || undefined),
    ...(takesKey && { accessKey, secretKey, sessionToken: settings['session.token'] || undefined }),
  };
}

/** The whole name of a setting that S3A follows and this machine does not, though the objects depend on it. */
export function unfollowedSetting(settings: S3aSettings): string | undefined {
  const [key] = Object.entries(settings).find(([key, value]) => SHAPING.test(key) && !/^(false)?$/i.test(value)) ?? [];
  return key && IN_CONFIG + key;
}

export function settingsFor({ endpoint, region, accessKey, secretKey, sessionToken }: S3Options): S3aSettings {
  const provider = sessionToken ? 'TemporaryAWSCredentialsProvider' : 'SimpleAWSCredentialsProvider';
  return {
    ...(endpoint && { endpoint, 'path.style.access': 'true' }),
    ...(region && { 'endpoint.region': region }),
    ...(accessKey &&
      secretKey && {
        'aws.credentials.provider': `org.apache.hadoop.fs.s3a.${provider}`,
        'access.key': accessKey,
        'secret.key': secretKey,
        ...(sessionToken && { 'session.token': sessionToken }),
      }),
  };
}
