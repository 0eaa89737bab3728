import { resolve } from 'node:path';
import { SpecError } from '../../core/kit.ts';
import type { Patience } from '../http/retry.ts';
import { SCHEME, type SinkOptions, type SourceOptions } from './options.ts';

export interface Address {
  readonly host: string;
  readonly port: number;
}

export interface Endpoint {
  readonly location: string;
  /** The brokers that are asked for the others. */
  readonly seeds: readonly Address[];
  /** Paths of PEM files, under Node's names for them. */
  readonly tls?: { readonly ca?: string; readonly cert?: string; readonly key?: string };
  readonly sasl?: { readonly mechanism: string; readonly username: string; readonly password: string };
  readonly timeout: number;
  readonly patience: Patience;
}

const DEFAULT_PORT = 9092;
const ADDRESS = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d+))?$/i;

export function endpointOf(options: SourceOptions | SinkOptions, folder: string): Endpoint {
  const { timeout, retries, retryFor } = options;
  const brokers = options.url.replace(SCHEME, '').replace(/\/$/, '');
  const seeds = brokers.split(',').map(addressOf);
  return {
    location: `kafka://${brokers}`,
    seeds,
    tls: tlsOf(options, folder),
    sasl: saslOf(options),
    timeout,
    patience: { server: `kafka://${brokers}`, retries, retryFor },
  };
}

function addressOf(text: string): Address {
  const [, bracketed, host = bracketed, port = DEFAULT_PORT] = ADDRESS.exec(text.trim()) ?? [];
  if (host && Number(port) > 0 && Number(port) < 2 ** 16) return { host, port: Number(port) };
  throw new SpecError('The "url" must look like kafka://host:port or kafka://host:port,host:port.', {
    hint: 'The topic, the user and the password have keys of their own.',
  });
}

function tlsOf({ tls, ca, clientCertificate, clientKey }: SourceOptions | SinkOptions, folder: string) {
  if (!clientCertificate !== !clientKey) throw new SpecError('"clientCertificate" and "clientKey" need each other.');
  const hasFiles = Boolean(ca || clientKey);
  if (tls === false && hasFiles) throw new SpecError('A PEM file is given, but "tls" is false.');
  if (!(tls ?? hasFiles)) return undefined;
  const at = (path?: string) => path && resolve(folder, path);
  return { ca: at(ca), cert: at(clientCertificate), key: at(clientKey) };
}

function saslOf({ sasl, user, password }: SourceOptions | SinkOptions): Endpoint['sasl'] {
  if (sasl && user && password) return { mechanism: sasl, username: user, password };
  if (!sasl && !user && !password) return undefined;
  throw new SpecError('To log in, give all of "sasl", "user" and "password".', {
    hint: '"sasl" is plain, scram-sha-256 or scram-sha-512.',
  });
}
