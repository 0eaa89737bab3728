import { readFile } from 'node:fs/promises';
import {
  Agent,
  type ClientRequest,
  request as httpRequest,
  type IncomingHttpHeaders,
  type IncomingMessage,
} from 'node:http';
import { messageOf, RunError } from '../../core/kit.ts';
import { TransientError } from './retry.ts';

/** How to reach a server. Plain JSON, so that a task can carry it. */
export interface HttpSettings {
  /** Seconds for which the server may keep us waiting. 60 by default. */
  readonly timeout?: number;
  /** A PEM file of authorities to trust in place of the usual ones. */
  readonly ca?: string;
  /** For basic authentication. */
  readonly credentials?: { readonly user: string; readonly password: string };
}

export interface HttpRequest extends HttpSettings {
  readonly method: string;
  /** With `http:` or `https:`. A user and password in it are not sent. */
  readonly url: string | URL;
  readonly headers?: Readonly<Record<string, string | number>>;
  /** A chunk has been sent before the next is asked for, so its buffer may be filled again. */
  readonly body?: string | Uint8Array | AsyncIterable<Uint8Array>;
  readonly signal?: AbortSignal;
}

/** Its body must be taken once, in one of the four ways. A body that is cut short is a `TransientError`. */
export interface HttpResponse {
  readonly status: number;
  readonly headers: IncomingHttpHeaders;
  /** Time that the consumer spends between chunks does not count towards the time-out. */
  chunks(): AsyncIterable<Buffer>;
  bytes(limit?: number): Promise<Buffer>;
  text(limit?: number): Promise<string>;
  discard(): Promise<void>;
}

const DEFAULT_TIMEOUT = 60;
const CONNECT_TIMEOUT = 10;
const LARGEST_WHOLE_BODY = 256 * 2 ** 20;
/** Idle sockets do not hold the process, and are closed before most servers would close them. */
const KEEP_ALIVE = { keepAlive: true, timeout: 4000 };
const TRANSIENT_CODES = /^(ECONN\w+|EPIPE|ETIMEDOUT|EAI_AGAIN|E(HOST|NET)(UNREACH|DOWN)|ERR_STREAM_PREMATURE_CLOSE)$/;

/** Whether the status says "not now" rather than "no". */
export const isTransientStatus = (status: number): boolean => [408, 429, 502, 503, 504].includes(status);

/** All of a URL that a message may show: the rest can hold a password or a token. */
export function addressOf(url: string | URL): string {
  const { hostname, port, protocol } = new URL(url);
  return `${hostname}:${port || (protocol === 'https:' ? 443 : 80)}`;
}

/** Sends one request, and resolves with the head of the answer, whatever its status. It follows no redirect. */
export async function send(request: HttpRequest): Promise<HttpResponse> {
  const { method, body, credentials, signal, timeout = DEFAULT_TIMEOUT } = request;
  const url = Object.assign(new URL(request.url), { username: '', password: '' });
  const address = addressOf(url);
  const whole = typeof body === 'string' || body instanceof Uint8Array;
  const { open, agent } = await transportFor(url, request.ca);
  signal?.throwIfAborted();
  const outgoing = open(url, {
    method,
    agent,
    signal,
    auth: credentials && `${credentials.user}:${credentials.password}`,
    headers: { ...(whole && { 'content-length': Buffer.byteLength(body) }), ...request.headers },
  });

  let incoming: IncomingMessage | undefined;
  let timer: NodeJS.Timeout | undefined;
  const rest = () => clearTimeout(timer);
  const wait = (seconds = timeout, what = 'No answer from') => {
    rest();
    const expire = () => (incoming ?? outgoing).destroy(new TransientError(`${what} ${address} within ${seconds} s.`));
    timer = setTimeout(expire, seconds * 1000).unref();
  };
  const explained = (error: unknown) => (signal?.aborted ? signal.reason : networkFailure(error, address));

  incoming = await new Promise<IncomingMessage>((resolve, reject) => {
    outgoing.on('response', resolve).on('error', (error) => reject(explained(error)));
    wait(Math.min(timeout, CONNECT_TIMEOUT), 'No connection to');
    whenConnected(outgoing, () => {
      wait();
      if (whole || body === undefined) outgoing.end(body);
      else void upload(body);
    });

    async function upload(chunks: AsyncIterable<Uint8Array>): Promise<void> {
      try {
        rest();
        for await (const chunk of chunks) {
          if (!incoming) wait();
          await written(outgoing, chunk);
          // The request's own `error` event reports why.
          if (outgoing.destroyed) return;
          if (!incoming) rest();
        }
        if (!incoming) wait();
        outgoing.end();
      } catch (error) {
        // A fault of the data's source is not the server's.
        if (!outgoing.destroyed) reject(error);
        outgoing.destroy();
      }
    }
  }).finally(rest);
  const answer = incoming.on('error', () => {}); // Reading the body reports it.

  async function* chunks(): AsyncGenerator<Buffer> {
    try {
      wait();
      for await (const chunk of answer) {
        rest();
        yield chunk;
        wait();
      }
    } catch (error) {
      throw explained(error);
    } finally {
      rest();
      // A server that refuses an upload may answer before it has read it.
      if (!outgoing.writableEnded) outgoing.destroy();
    }
  }

  async function bytes(limit = LARGEST_WHOLE_BODY): Promise<Buffer> {
    const parts: Buffer[] = [];
    let size = 0;
    for await (const chunk of chunks()) {
      size += chunk.length;
      if (size > limit) throw new RunError(`The answer of ${address} is longer than the limit of ${limit} bytes.`);
      parts.push(chunk);
    }
    return Buffer.concat(parts, size);
  }

  return {
    status: answer.statusCode!,
    headers: answer.headers,
    chunks,
    bytes,
    text: async (limit) => (await bytes(limit)).toString(),
    discard: () => bytes(2 ** 16).then(ignore, ignore),
  };
}

const ignore = () => {};

/** Resolves once the system has taken the chunk, or the request has been destroyed. */
function written(outgoing: ClientRequest, chunk: Uint8Array): Promise<void> {
  return new Promise((resolve) => {
    outgoing.once('close', resolve).write(chunk, (error) => {
      if (error) outgoing.destroy(error);
      outgoing.off('close', resolve);
      resolve();
    });
  });
}

function whenConnected(outgoing: ClientRequest, then: () => void): void {
  outgoing.once('socket', (socket) => (socket.connecting ? socket.once('connect', then) : then()));
}

interface Transport {
  readonly open: typeof httpRequest;
  readonly agent: Agent;
}

const plain: Transport = { open: httpRequest, agent: new Agent(KEEP_ALIVE) };
const secure = new Map<string | undefined, Transport>();

export async function transportFor({ protocol }: URL, caFile: string | undefined): Promise<Transport> {
  if (protocol !== 'https:') return plain;
  if (!secure.has(caFile)) {
    const https = await import('node:https');
    const ca = caFile === undefined ? undefined : await readAuthorities(caFile);
    secure.set(caFile, { open: https.request, agent: new https.Agent({ ...KEEP_ALIVE, ca }) });
  }
  return secure.get(caFile)!;
}

const readAuthorities = (file: string): Promise<Buffer> =>
  readFile(file).catch((cause) => {
    throw new RunError(`Cannot read the "ca" file: ${messageOf(cause)}`, { cause });
  });

/** Says what went wrong with a connection, and whether another try may help. */
export function networkFailure(cause: unknown, address: string): RunError {
  if (cause instanceof RunError) return cause;
  const { code = '' } = cause as NodeJS.ErrnoException;
  const failed = (reason: string) => `The connection to ${address} failed: ${reason}.`;
  if (code === 'ECONNREFUSED')
    return new TransientError(failed('it was refused'), {
      cause,
      hint: 'Check the address, and that the server runs.',
    });
  if (code === 'ECONNRESET' || code === 'EPIPE') return new TransientError(failed(`it was cut (${code})`), { cause });
  if (TRANSIENT_CODES.test(code)) return new TransientError(failed(code), { cause });
  if (code === 'ENOTFOUND') return new RunError(failed('the host name is not known'), { cause });
  if (code === 'EPROTO')
    return new RunError(failed('it does not speak TLS'), { cause, hint: "Check the URL's scheme." });
  if (code.startsWith('HPE_'))
    return new RunError(failed('it does not speak plain HTTP'), { cause, hint: "Check the URL's port and scheme." });
  const hint = /CERT|SIGNATURE/.test(code) ? 'To trust a private authority, give its PEM file as "ca".' : undefined;
  return new RunError(failed(messageOf(cause).trim()), { cause, hint });
}
