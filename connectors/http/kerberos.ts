import { execFile } from 'node:child_process';
import { access, constants } from 'node:fs/promises';
import { isMainThread } from 'node:worker_threads';
import { RunError } from '../../core/kit.ts';
import { GssFailure, type Identity, newToken } from './gssapi.ts';
import { TransientError } from './retry.ts';

const DAY = 86_400;

let isRenewing = false;

/** The value of an Authorization header that answers a Negotiate challenge. */
export async function negotiate(host: string, identity: Identity): Promise<string> {
  const { keytab } = identity;
  if (keytab)
    await access(keytab, constants.R_OK).catch((cause: NodeJS.ErrnoException) => {
      throw new RunError(`Cannot read the keytab ${keytab}: ${cause.code}.`, { cause });
    });
  try {
    const { base64, lifetime } = await newToken(host, identity);
    if (!keytab && isMainThread && !isRenewing) renewWithin(lifetime, host, identity);
    return `Negotiate ${base64}`;
  } catch (error) {
    throw error instanceof GssFailure ? explained(error.message, host, identity) : error;
  }
}

/** GSSAPI cannot renew a ticket in the cache, so `kinit -R` does, as for Hadoop's own clients. A failure shows when it expires. */
function renewWithin(seconds: number, host: string, identity: Identity): void {
  isRenewing = true;
  function renew(): void {
    execFile('kinit', ['-R'], (failure) => {
      isRenewing = false;
      // Only a new token tells how long the ticket now lasts.
      if (!failure) negotiate(host, identity).catch(() => {});
    }).unref();
  }
  setTimeout(renew, 500 * Math.min(Math.max(seconds, 2), DAY)).unref();
}

function explained(reason: string, host: string, { keytab, principal }: Identity): RunError {
  const message = `${host} asks for Kerberos, and signing in failed: ${reason.replace(/\.?$/, '.')}`;
  if (/Cannot contact any KDC/.test(reason))
    return new TransientError(message, { hint: 'Check the KDC in krb5.conf.' });
  if (/Cannot find KDC|default realm/.test(reason))
    return new RunError(message, {
      hint: 'Name the realm and its KDC in /etc/krb5.conf, or in the file that KRB5_CONFIG names.',
    });
  if (/Server .*not found in Kerberos database/.test(reason))
    return new RunError(message, {
      hint: `The realm must know HTTP/${host}. Name the server by its full host name, and not by an address.`,
    });
  const hint = keytab
    ? `Check with "klist -k" that the keytab holds the current key of ${principal ?? 'its first principal'}.`
    : 'The ticket is missing or has expired. Run kinit, or give "keytab" and "principal", which never expire.';
  return new RunError(message, { hint });
}
