import { stringify } from 'node:querystring';
import { RunError } from '../../../core/kit.ts';
import {
  addressOf,
  type HttpRequest,
  type HttpResponse,
  noteAnswer,
  retrying,
  send,
  sendSignedIn,
  signedIn,
  TransientError,
} from '../../http/index.ts';
import type { HdfsAddress } from './address.ts';
import { type Answer, failureOf, memberOf, NotNow, Refusal } from './answers.ts';
import type { MetadataCall } from './metadata-client.ts';

/** One call of the REST API. Names of parameters are in lower case, since some servers know no others. */
export interface Operation {
  readonly method: 'GET' | 'PUT';
  readonly path: string;
  readonly parameters: { readonly op: string } & Readonly<Record<string, string | number | boolean>>;
  readonly signal?: AbortSignal;
}

/** A response, and who gave it. */
export interface Reply {
  readonly url: string;
  readonly response: HttpResponse;
}

const LARGEST_ERROR = 2 ** 20;

export const encodePath = (path: string): string => path.split('/').map(encodeURIComponent).join('/');

export async function answerOf({ url, response }: Reply, limit?: number): Promise<Answer> {
  return { url, status: response.status, body: await response.text(limit) };
}

/** Finds the active NameNode, and follows it to the DataNodes. */
export class Cluster {
  #active = 0;

  constructor(readonly address: HdfsAddress) {}

  retrying<Result>(work: () => Promise<Result>, signal?: AbortSignal): Promise<Result> {
    return retrying({ ...this.address.patience, signal }, work);
  }

  /** Makes a call that is safe to repeat, and gives one member of its answer. */
  async metadata<Member>(member: string, call: MetadataCall): Promise<Member> {
    const { callMetadata } = await import('./metadata-client.ts');
    const { http } = this.address;
    const ask = async (root: string) => {
      const attempt = (headers = {}, isSignedIn = false) =>
        callMetadata(root, { http, headers, identity: this.#identity(isSignedIn) }, call);
      return memberOf<Member>(await (http.credentials ? attempt() : signedIn(http.kerberos, root, attempt)), member);
    };
    return this.retrying(() => this.#onActive(ask));
  }

  /** Asks a question, and gives one member of its answer. */
  get<Member>(member: string, path: string, parameters: Operation['parameters']): Promise<Member> {
    return this.retrying(async () =>
      memberOf<Member>(await answerOf(await this.ask({ method: 'GET', path, parameters })), member),
    );
  }

  /** Tries each NameNode at most once, for a 200 or a redirect. `onSend` hears of each try. */
  ask({ method, path, parameters, signal }: Operation, onSend?: () => void): Promise<Reply> {
    return this.#onActive(async (root) => {
      const urlFor = (isSignedIn: boolean) =>
        `${root}${encodePath(path)}?${stringify({ ...parameters, ...this.#identity(isSignedIn) })}`;
      const url = urlFor(false);
      onSend?.();
      const reply = { url, response: await sendSignedIn({ ...this.address.http, method, url, signal }, urlFor) };
      return isRedirect(reply) ? reply : expecting(200, reply);
    });
  }

  /** Sends a request to where a NameNode points. A password or a Kerberos token goes only to a configured server. */
  async follow(
    redirect: Reply,
    status: number,
    request: Pick<HttpRequest, 'method' | 'headers' | 'body' | 'signal'>,
  ): Promise<Reply> {
    const { nameNodes, http } = this.address;
    const url = await locationOf(redirect);
    const configured = nameNodes.some((root) => new URL(root).origin === url.origin);
    const response = await (configured
      ? sendSignedIn({ ...http, ...request, url })
      : send({ ...http, ...request, url, credentials: undefined }));
    return expecting(status, { url: url.href, response });
  }

  /** Under Kerberos, a NameNode refuses a user name that is not the principal's. */
  #identity(isSignedIn: boolean): object {
    return isSignedIn ? {} : this.address.identity;
  }

  async #onActive<Result>(work: (root: string) => Promise<Result>): Promise<Result> {
    const { nameNodes, patience } = this.address;
    const failures: RunError[] = [];
    for (const first = this.#active; failures.length < nameNodes.length; ) {
      const index = (first + failures.length) % nameNodes.length;
      try {
        const result = await work(nameNodes[index]!);
        this.#active = index;
        noteAnswer(patience.server);
        return result;
      } catch (error) {
        if (error instanceof NotNow || (error instanceof Refusal && error.exception)) noteAnswer(patience.server);
        if (!isOutOfService(error)) {
          this.#active = index;
          throw error;
        }
        failures.push(error);
      }
    }
    if (failures.length === 1) throw failures[0];
    const reasons = failures.map(({ diagnostics }) => diagnostics[0]!.message);
    throw new TransientError(`No NameNode is active. ${reasons.join(' ')}`);
  }
}

const isOutOfService = (error: unknown): error is RunError =>
  error instanceof TransientError ||
  (error instanceof RunError && (error.cause as NodeJS.ErrnoException | undefined)?.code === 'ENOTFOUND');

export const isRedirect = ({ response }: Reply): boolean => response.status === 307;

async function expecting(status: number, reply: Reply): Promise<Reply> {
  if (reply.response.status === status) return reply;
  throw failureOf(await answerOf(reply, LARGEST_ERROR));
}

/** The location holds the token, so it must not lead out of TLS. */
export async function locationOf({ url, response }: Reply): Promise<URL> {
  await response.discard();
  const { location = '' } = response.headers;
  const target = URL.canParse(location) ? new URL(location) : undefined;
  if (!target || !/^https?:$/.test(target.protocol)) throw new RunError(`${addressOf(url)} named no DataNode.`);
  if (target.protocol === 'https:' || url.startsWith('http:')) return target;
  throw new RunError(`${addressOf(url)} speaks TLS, but points to ${addressOf(target)}, which does not.`, {
    hint: 'Have the DataNodes serve HTTPS, or have the gateway rewrite its redirects.',
  });
}
