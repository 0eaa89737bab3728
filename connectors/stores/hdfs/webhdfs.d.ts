/** The part of the package that is used. It ships no types. */
declare module 'webhdfs' {
  import type { EventEmitter } from 'node:events';

  /** Each call gives its request, which emits `complete` with the response and its body, or `error`. */
  export interface Client {
    stat(path: string, callback: () => void): EventEmitter;
    mkdir(path: string, callback: () => void): EventEmitter;
    unlink(path: string, recursive: boolean, callback: () => void): EventEmitter;
    /** Every call passes through this. It is internal, so the package's version is pinned. */
    _sendRequest(method: string, url: string | object, ...rest: unknown[]): EventEmitter;
  }

  export function createClient(
    server: { protocol: string; host: string; port: string | number; path: string },
    requestOptions: object,
  ): Client;
}
