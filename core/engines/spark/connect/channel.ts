import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client, type ClientReadableStream, credentials, Metadata, type ServiceError, status } from '@grpc/grpc-js';
import { type ConnectAddress, isLoopback } from './address.ts';
import { METHODS, type Method, type RequestOf, type ResponseOf } from './messages.ts';
import type { Message } from './protobuf.ts';

/** In milliseconds. A server that has never answered gets little time, and one that has gets time to come back. */
const PATIENCE = { first: 4000, later: 60_000 };
const LONGEST_PAUSE = 2000;
/** Spark ends a connection that is pinged more often than every five minutes while it is idle. */
const KEEP_ALIVE = 300_000;

/** @internal */
export const isServiceError = (error: unknown): error is ServiceError =>
  error instanceof Error && 'code' in error && 'metadata' in error;

/** A connection that was lost, as opposed to an answer. */
export const isDropped = (error: unknown): boolean =>
  isServiceError(error) &&
  (error.code === status.UNAVAILABLE ||
    (error.code === status.INTERNAL && /RST_STREAM|INVALID_CURSOR\.DISCONNECTED/.test(error.details)) ||
    (error.code === status.CANCELLED && error.details !== 'Cancelled on client'));

/** The calls of one Spark Connect session. */
export class Channel {
  readonly #client: Client;
  readonly #metadata = new Metadata();
  readonly #session: { sessionId: string; user: { id: string } };

  constructor(
    readonly address: ConnectAddress,
    user: string,
  ) {
    const { authority, tls, token, headers, sessionId = randomUUID() } = address;
    this.#client = new Client(authority, tls ? credentials.createSsl() : credentials.createInsecure(), {
      'grpc.max_receive_message_length': -1,
      'grpc.keepalive_time_ms': KEEP_ALIVE,
      'grpc.initial_reconnect_backoff_ms': 100,
      'grpc.max_reconnect_backoff_ms': LONGEST_PAUSE,
      'grpc.enable_http_proxy': isLoopback(authority) ? 0 : 1,
      'grpc.service_config_disable_resolution': 1,
    });
    for (const [name, value] of Object.entries(headers)) this.#metadata.set(name, value);
    if (token) this.#metadata.set('authorization', `Bearer ${token}`);
    this.#session = { sessionId, user: { id: address.user ?? user } };
  }

  /** Answers whether anything is listening. The first call tells why not. */
  ready(): Promise<boolean> {
    return new Promise((resolve) => this.#client.waitForReady(Date.now() + PATIENCE.first, (error) => resolve(!error)));
  }

  call<Name extends Method>(name: Name, request: RequestOf<Name>, signal?: AbortSignal): Promise<ResponseOf<Name>> {
    return answerOf(signal, (done) =>
      this.#client.makeUnaryRequest(...this.#method(name), request, this.#metadata, done),
    );
  }

  /** A call whose request comes in parts. */
  send<Name extends Method>(
    name: Name,
    requests: readonly RequestOf<Name>[],
    signal: AbortSignal,
  ): Promise<ResponseOf<Name>> {
    return answerOf(signal, (done) => {
      const stream = this.#client.makeClientStreamRequest(...this.#method(name), this.#metadata, done);
      for (const request of requests) stream.write(request);
      stream.end();
      return stream;
    });
  }

  /** @internal A call whose response comes in parts. */
  stream<Name extends Method>(name: Name, request: RequestOf<Name>): ClientReadableStream<ResponseOf<Name>> {
    return this.#client.makeServerStreamRequest(...this.#method(name), request, this.#metadata);
  }

  close(): void {
    this.#client.close();
  }

  #method<Name extends Method>(name: Name) {
    const [request, response] = METHODS[name] as unknown as [Message<object>, Message<ResponseOf<Name>>];
    const encode = (value: RequestOf<Name>) => request.encode({ ...this.#session, ...value });
    return [`/spark.connect.SparkConnectService/${name}`, encode, response.decode] as const;
  }
}

function answerOf<Answer>(
  signal: AbortSignal | undefined,
  start: (done: (error: Error | null, answer?: Answer) => void) => { cancel(): void },
): Promise<Answer> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const cancel = () => call.cancel();
    const call = start((error, answer) => {
      signal?.removeEventListener('abort', cancel);
      if (error) reject(signal?.aborted ? signal.reason : error);
      else resolve(answer!);
    });
    signal?.addEventListener('abort', cancel);
  });
}

/** Paces the tries after a lost connection. */
export class Reconnection {
  #since?: number;
  #pause = 0;

  /** Waits before the next try, or throws the error if trying again is of no use. */
  async after(error: unknown, signal?: AbortSignal): Promise<void> {
    this.#since ??= Date.now();
    if (!isDropped(error) || Date.now() - this.#since > PATIENCE.later) throw error;
    this.#pause = Math.min(LONGEST_PAUSE, 2 * this.#pause || 50);
    await sleep(this.#pause, undefined, { signal }).catch(() => signal?.throwIfAborted());
  }

  succeeded(): void {
    this.#since = undefined;
    this.#pause = 0;
  }
}

/** For a call that may be made twice. */
export async function persistently<Answer>(call: () => Promise<Answer>, signal?: AbortSignal): Promise<Answer> {
  for (const reconnection = new Reconnection(); ; ) {
    try {
      return await call();
    } catch (error) {
      await reconnection.after(error, signal);
    }
  }
}
