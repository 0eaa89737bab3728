import { readFile } from 'node:fs/promises';
import { connect, isIP, type Socket } from 'node:net';
import { type ConnectionOptions, connect as connectSecurely } from 'node:tls';
import type Connection from 'kafkajs/src/network/connection.js';
import { messageOf, RunError } from '../../core/kit.ts';
import { TransientError } from '../http/retry.ts';
import type { Address, Endpoint } from './endpoint.ts';
import { API, apiVersions, METADATA_VERSION, type Request } from './requests.ts';
import { WireReader } from './wire.ts';

const CONNECT_SECONDS = 5;
const ignore = () => {};
const silence = { namespace: () => silence, debug: ignore, info: ignore, warn: ignore, error: ignore };

/** One connection. Every wait ends with an answer or a `RunError`. */
export class Broker {
  readonly #endpoint: Endpoint;
  readonly #name: string;
  readonly #connection: Promise<Connection>;
  #socket?: Socket;
  #closed = false;

  constructor(address: Address, endpoint: Endpoint) {
    this.#endpoint = endpoint;
    this.#name = `${address.host}:${address.port}`;
    this.#connection = this.#open(address);
    this.#connection.catch(() => this.close());
  }

  get closed(): boolean {
    return this.#closed;
  }

  async ask<Answer>(request: Request<Answer>): Promise<Answer> {
    return this.#exchange(await this.#connection, request);
  }

  /** kafkajs fails its waiting requests only on an error of the socket. */
  close(reason = 'it was closed'): void {
    this.#closed = true;
    this.#socket?.destroy(new Error(reason));
  }

  async #open({ host, port }: Address): Promise<Connection> {
    const { tls, sasl, timeout } = this.#endpoint;
    const [{ default: Connection }, files] = await Promise.all([
      import('kafkajs/src/network/connection.js'),
      tls && readPemFiles(tls),
    ]);
    const socketFactory = ({ onConnect }: { onConnect(): void }) => {
      if (this.#closed) throw new Error('it was closed');
      this.#socket = files
        ? connectSecurely({ host, port, servername: isIP(host) ? undefined : host, ...files }, onConnect)
        : connect({ host, port }, onConnect);
      return this.#socket.setNoDelay().on('close', () => this.close());
    };
    const seconds = Math.min(timeout, CONNECT_SECONDS);
    const limits = { connectionTimeout: seconds * 1000, enforceRequestTimeout: false };
    const connection = new Connection({
      host,
      port,
      sasl,
      socketFactory,
      clientId: 'tsspark',
      logger: silence,
      ...limits,
    });
    // It would set a timer each millisecond for ever, and is needed only for limits that are not used here.
    connection.requestQueue.scheduleCheckPendingRequests = ignore;
    await this.#within(seconds, () => connection.connect());
    const versions = await this.#exchange(connection, apiVersions(), seconds);
    if ((versions[API.metadata]?.maxVersion ?? 0) < METADATA_VERSION)
      throw new RunError(`The broker ${this.#name} is too old: Kafka 2.8 or later is needed.`);
    connection.setVersions(versions);
    connection.setSupportAuthenticationProtocol(true);
    await this.#within(timeout, () => connection.authenticate());
    return connection;
  }

  async #exchange<Answer>(connection: Connection, request: Request<Answer>, seconds = this.#endpoint.timeout) {
    const buffer = request.body.written;
    const payload = await this.#within(seconds, () =>
      connection.send({
        request: { apiKey: request.key, apiVersion: request.version, encode: () => ({ buf: buffer, buffer }) },
        response: { decode: (bytes) => bytes, parse: (bytes) => bytes },
      }),
    );
    try {
      return request.read(new WireReader(payload));
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      throw new RunError(`The answer of ${this.#name} is not Kafka's: ${error.message}.`, { cause: error });
    }
  }

  async #within<Result>(seconds: number, work: () => Promise<Result>): Promise<Result> {
    const timer = setTimeout(() => this.close(`no answer in ${seconds} seconds`), seconds * 1000);
    try {
      return await work();
    } catch (error) {
      this.close();
      throw this.#failure(error);
    } finally {
      clearTimeout(timer);
    }
  }

  #failure(cause: unknown): RunError {
    const { sasl } = this.#endpoint;
    const reason = messageOf(cause).replace(/^Connection error: |\.$/g, '');
    if (sasl && /SASL/.test(reason))
      return new RunError(`The broker ${this.#name} did not let "${sasl.username}" log in: ${reason}.`, { cause });
    const hint = /certificate/i.test(reason)
      ? 'Name its authority with "ca", and use a host name that its certificate has.'
      : /closed|reset|TLS|SSL/i.test(reason)
        ? 'Check that "tls" and "sasl" are as this port needs them.'
        : undefined;
    return new TransientError(`Cannot reach the Kafka broker ${this.#name}: ${reason}.`, { hint, cause });
  }
}

async function readPemFiles({ ca, cert, key }: NonNullable<Endpoint['tls']>): Promise<ConnectionOptions> {
  const read = (path?: string) =>
    path === undefined
      ? undefined
      : readFile(path).catch((cause) => Promise.reject(new RunError(`Cannot read a PEM file: ${messageOf(cause)}.`)));
  return { ca: await read(ca), cert: await read(cert), key: await read(key) };
}
