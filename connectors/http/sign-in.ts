// Hadoop's web servers take a Kerberos token once, and answer with a cookie that serves from then on.

import type { IncomingHttpHeaders } from 'node:http';
import { resolve } from 'node:path';
import { RunError } from '../../core/kit.ts';
import type { Identity } from './gssapi.ts';
import { addressOf, type HttpRequest, type HttpResponse, send } from './request.ts';
import { TransientError } from './retry.ts';

/** Plain JSON, which holds secrets. */
export interface Kerberos extends Identity {
  /** By the origins that have asked for Kerberos. Tasks get a copy, since an executor has no ticket to sign in with. */
  readonly sessions: Record<string, Session>;
}

interface Session {
  readonly cookie?: string;
  /** When half of the cookie's life is over, in milliseconds since 1970. */
  readonly staleAt?: number;
}

export function kerberosOf({ keytab, principal }: Identity, folder: string): Kerberos {
  return { keytab: keytab && resolve(folder, keytab), principal, sessions: {} };
}

type Headers = Readonly<Record<string, string>>;
type Answer = { readonly status: number; readonly headers: IncomingHttpHeaders };

const isChallenge = ({ status, headers }: Answer) =>
  status === 401 && /\bNegotiate\b/i.test(headers['www-authenticate'] ?? '');

/** Makes a request to a server that the job names, and once more if that asks for Kerberos. `attempt` hears whether it is in use. */
export async function signedIn<Reply extends Answer>(
  kerberos: Kerberos,
  url: string | URL,
  attempt: (headers: Headers, isSignedIn: boolean) => Promise<Reply>,
  beforeRepeat: (refused: Reply) => Promise<void> = async () => {},
): Promise<Reply> {
  const { origin, hostname } = new URL(url);
  const { sessions } = kerberos;
  const token = async () => ({ authorization: await (await import('./kerberos.ts')).negotiate(hostname, kerberos) });
  // The NameNodes of a cluster mostly take each other's cookies.
  const { cookie, staleAt = 0 } = sessions[origin] ?? Object.values(sessions)[0] ?? {};
  const first: Headers = !cookie
    ? sessions[origin]
      ? await token()
      : {}
    : Date.now() < staleAt
      ? { cookie }
      : await token().catch(() => ({ cookie }));
  let reply = await attempt(first, Object.keys(first).length > 0);
  if (isChallenge(reply) && !first.authorization) {
    sessions[origin] = {};
    await beforeRepeat(reply);
    reply = await attempt(await token(), true);
  }
  const given = reply.headers['set-cookie']?.find((each) => /^hadoop\.auth="?u=/.test(each))?.split(';')[0];
  if (given && sessions[origin])
    sessions[origin] = { cookie: given, staleAt: (Date.now() + Number(/[&"]e=(\d+)/.exec(given)?.[1] ?? 0)) / 2 };
  if (!isChallenge(reply)) return reply;
  await beforeRepeat(reply);
  throw new RunError(`${addressOf(url)} did not take the Kerberos token.`, {
    hint: `Check that it runs as HTTP/${hostname}, and that its clock is right.`,
  });
}

/** A `password` is for a gateway, which then gets nothing else. `urlFor` may depend on whether Kerberos is in use. */
export function sendSignedIn(
  request: HttpRequest & { readonly kerberos: Kerberos },
  urlFor = (_isSignedIn: boolean) => request.url,
): Promise<HttpResponse> {
  if (request.credentials?.password) return send(request);
  const { body } = request;
  const isRepeatable = body === undefined || typeof body === 'string' || body instanceof Uint8Array;
  return signedIn(
    request.kerberos,
    request.url,
    (headers, isSignedIn) => send({ ...request, url: urlFor(isSignedIn), headers: { ...request.headers, ...headers } }),
    async (refused) => {
      await refused.discard();
      if (!isRepeatable)
        throw new TransientError(`${addressOf(request.url)} asked for Kerberos again during an upload.`);
    },
  );
}
