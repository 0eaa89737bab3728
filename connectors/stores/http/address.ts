import { posix, resolve } from 'node:path';
import { downloadsOf, SpecError } from '../../../core/kit.ts';
import type { Patience } from '../../http/index.ts';
import type { Location, Surroundings } from '../store.ts';
import type { HttpOptions } from './options.ts';

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
/** With these, a server may rightly send a part of the body, or none. */
const PARTIAL_HEADERS = /^(?:range|if-.*|content-length|transfer-encoding)$/i;

/** One URL, and where a run keeps its body. */
export interface HttpAddress {
  readonly kind: 'http';
  /** The origin. */
  readonly prefix: string;
  readonly url: string;
  /** In lower case. */
  readonly headers: Readonly<Record<string, string>>;
  readonly ca?: string;
  readonly timeout?: number;
  readonly patience: Patience;
  readonly downloads: string;
}

export function parseHttpUrl(
  written: string,
  { headers = {}, ca, timeout, retries, retryFor }: HttpOptions,
  { folder, runId }: Surroundings,
): Location<HttpAddress> {
  if (!/^https?:\/\/[^/]/i.test(written) || !URL.canParse(written)) {
    throw new SpecError('The path is no valid URL.', { hint: 'Write it as https://host/folder/file.csv.' });
  }
  const url = new URL(written);
  const unfit = Object.keys(headers).find((name) => !HEADER_NAME.test(name) || PARTIAL_HEADERS.test(name));
  if (unfit !== undefined) throw new SpecError(`A source cannot send the header "${unfit}".`);
  const given = Object.entries(headers).flatMap(([name, value]) =>
    value === undefined ? [] : [[name.toLowerCase(), value] as const],
  );
  const address: HttpAddress = {
    kind: 'http',
    prefix: url.origin,
    url: url.origin + url.pathname + url.search,
    headers: { ...basicAuthorization(url), ...Object.fromEntries(given) },
    ca: ca && resolve(folder, ca),
    timeout,
    patience: { server: url.origin, retries, retryFor },
    downloads: downloadsOf(runId),
  };
  return { address, path: pathOfUrl(url) };
}

export const pathOfUrl = ({ pathname }: URL): string => posix.resolve('/', decoded(pathname));

function basicAuthorization({ username, password }: URL): Record<string, string> {
  if (username === '' && password === '') return {};
  return { authorization: `Basic ${Buffer.from(`${decoded(username)}:${decoded(password)}`).toString('base64')}` };
}

function decoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
