import { type EventEmitter, once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import { stringify } from 'node:querystring';
import webhdfs, { type Client } from 'webhdfs';
import { addressOf, networkFailure, TransientError, transportFor } from '../../http/index.ts';
import type { HdfsAddress } from './address.ts';

export type MetadataCall = (client: Client, ignore: () => void) => EventEmitter;

interface Caller {
  readonly http: HdfsAddress['http'];
  readonly identity: object;
  readonly headers: object;
}

/**
 * Makes one call with the `webhdfs` package. Its callbacks lose the status and the exception, and take
 * `{"boolean": false}` for success, so the answer is taken from the request instead. It encodes no path.
 */
export async function callMetadata(root: string, { identity, http, headers }: Caller, call: MetadataCall) {
  const url = new URL(root);
  const { protocol, hostname, port, pathname } = url;
  const client = webhdfs.createClient(
    {
      protocol,
      host: withoutBrackets(hostname),
      port: port || (protocol === 'https:' ? 443 : 80),
      path: pathname,
    },
    {
      agent: (await transportFor(url, http.ca)).agent,
      auth: http.credentials && { ...http.credentials },
      headers,
      timeout: http.timeout * 1000,
      // With `json`, an empty answer throws where nothing can catch it.
      json: false,
      followRedirect: false,
      proxy: false,
    },
  );
  // Given a URL as text, or a query to add, the package calls `url.parse`, for which Node 24 prints a warning.
  const send = client._sendRequest.bind(client);
  client._sendRequest = (method, endpoint, ...rest) =>
    send(method, partsOf(`${endpoint}&${stringify({ ...identity })}`), ...rest);
  const request = call(client, () => {});
  const [response, body = ''] = (await once(request, 'complete').catch((error: NodeJS.ErrnoException) => {
    if (!error.code?.endsWith('TIMEDOUT')) throw networkFailure(error, addressOf(url));
    throw new TransientError(`No answer from ${addressOf(url)} within ${http.timeout} s.`);
  })) as [IncomingMessage, string?];
  if (!response.complete) throw new TransientError(`The answer of ${addressOf(url)} was cut short.`);
  return { url: root, status: response.statusCode!, headers: response.headers, body };
}

const withoutBrackets = (hostname: string) => hostname.replace(/^\[|\]$/g, '');

/** A URL in the shape that `url.parse` gives. The path stays as it is written, where `URL` would resolve its dots. */
function partsOf(href: string) {
  const { protocol, host, hostname, port } = new URL(href);
  const path = href.slice(href.indexOf('/', `${protocol}//`.length));
  return { href, protocol, host, hostname: withoutBrackets(hostname), port, path, pathname: path.split('?')[0] };
}
