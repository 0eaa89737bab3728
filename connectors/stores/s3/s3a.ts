import { pbkdf2Sync } from 'node:crypto';
import type { SparkAccess, SparkUse } from '../file-system.ts';
import type { S3Address } from './address.ts';

/** By default, S3A takes minutes to give up on a server that does not answer. */
const HASTY = { 'attempts.maximum': '1', 'retry.limit': '1', 'connection.establish.timeout': '15s' };

/**
 * Hadoop keeps one client for each scheme and bucket, with the settings of whoever came first, for as long as its JVM
 * lives. Without that cache it would make a client for each file, and close none. So each set of settings gets a scheme
 * of its own.
 */
export function s3aAccess({ name, s3a }: S3Address, { alone, hasty, lasting }: SparkUse): SparkAccess {
  const { impl, ...settings } = { ...(alone ? s3a?.stated : s3a?.shared), ...(hasty && HASTY) } as Record<
    string,
    string
  >;
  // The cluster's own settings for this bucket would go before general ones.
  const options = Object.fromEntries(
    Object.entries(settings).map(([key, value]) => [`fs.s3a.bucket.${name}.${key}`, value]),
  );
  if (impl) options['fs.s3a.impl'] = impl;
  if (Object.keys(options).length === 0) return { prefix: `s3a://${name}`, options };
  if (lasting) return { prefix: `s3a://${name}`, options: { ...options, 'fs.s3a.impl.disable.cache': 'true' } };

  // Plans show the scheme, so it must be slow to try guesses at a secret against it.
  const scheme = `s3a-${pbkdf2Sync(JSON.stringify(options), name, 20_000, 8, 'sha256').toString('hex')}`;
  return {
    prefix: `${scheme}://${name}`,
    options: {
      ...options,
      [`fs.${scheme}.impl`]: sameAs('fs.s3a.impl'),
      [`mapreduce.outputcommitter.factory.scheme.${scheme}`]: sameAs('mapreduce.outputcommitter.factory.scheme.s3a'),
    },
  };
}

/** Hadoop puts in the value of that setting. */
const sameAs = (setting: string) => `\${${setting}}`;
