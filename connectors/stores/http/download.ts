import { createHash, randomUUID } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { mkdir, readFile, rename, statfs, writeFile } from 'node:fs/promises';
import { STATUS_CODES } from 'node:http';
import { pipeline as chain, type Duplex, Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createBrotliDecompress, createUnzip } from 'node:zlib';
import { messageOf, RunError } from '../../../core/kit.ts';
import { type HttpResponse, isTransientStatus, noteAnswer, retrying, send, TransientError } from '../../http/index.ts';
import type { FileVersion } from '../file-system.ts';
import type { HttpAddress } from './address.ts';

const MAX_REDIRECTS = 10;
const REDIRECTS = [301, 302, 303, 307, 308];
const USUAL_HEADERS = { 'user-agent': 'tsspark', accept: '*/*', 'accept-encoding': 'gzip, br' };

const DECODERS = new Map<string, () => Duplex>([
  ['gzip', createUnzip],
  ['x-gzip', createUnzip],
  ['deflate', createUnzip],
  ['br', createBrotliDecompress],
]);

export interface Body extends FileVersion {
  /** The name under which a browser would save it. */
  readonly offeredName?: string;
}

/** Leaves the body in `copy`, unless the run has done so before. Undefined if the server has no such file. */
export async function fetchOnce(address: HttpAddress, copy: string, signal?: AbortSignal): Promise<Body | undefined> {
  const record = `${copy}.json`;
  const known = await readFile(record, 'utf8').catch(() => undefined);
  if (known) return JSON.parse(known) as Body;
  // A body that is cut is fetched from its start again, so that no copy is made of two versions.
  const body = await retrying({ ...address.patience, signal }, async () => {
    const response = await answerTo(address, signal);
    return response && save(response, address, copy, signal);
  }).catch((error: unknown) => {
    if (!(error instanceof RunError)) throw error;
    const { message, ...details } = error.diagnostics[0]!;
    throw new RunError(`Cannot fetch ${address.url.split('?')[0]}: ${message}`, { ...details, cause: error });
  });
  if (body) await writeFile(record, JSON.stringify(body));
  return body;
}

async function answerTo(address: HttpAddress, signal?: AbortSignal): Promise<HttpResponse | undefined> {
  const { ca, timeout } = address;
  let url = new URL(address.url);
  // Once another origin has had a say in the URL, the headers stay behind, even if it leads back.
  let trusted = true;
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    trusted &&= url.origin === address.prefix;
    const headers = { ...USUAL_HEADERS, ...(trusted && address.headers) };
    const response = await send({ method: 'GET', url, headers, ca, timeout, signal });
    const { status } = response;
    if (trusted) noteAnswer(address.patience.server);
    if (status === 200 || status === 203 || status === 204) return response;
    await response.discard();
    if (status === 404 || status === 410) return undefined;
    const { location } = response.headers;
    if (!REDIRECTS.includes(status) || location === undefined) throw refusal(status, url, trusted);
    url = redirected(url, location);
  }
  throw new RunError(`it is redirected more than ${MAX_REDIRECTS} times.`);
}

function redirected(from: URL, location: string): URL {
  const to = URL.canParse(location, from.href) ? new URL(location, from) : undefined;
  if (to && (to.protocol === 'https:' || to.protocol === from.protocol)) return to;
  throw new RunError(
    `it is redirected from ${from.protocol} to ${to?.protocol ?? 'no valid URL'}, which is not followed.`,
  );
}

function refusal(status: number, { origin }: URL, trusted: boolean): RunError {
  const message = `${trusted ? 'the server' : origin} answered ${`${status} ${STATUS_CODES[status] ?? ''}`.trim()}.`;
  if (status === 500 || isTransientStatus(status)) return new TransientError(message);
  if (status !== 401 && status !== 403) return new RunError(message);
  return new RunError(message, {
    hint: trusted
      ? 'Give the credentials in `headers`, as in {Authorization: "Bearer ${secret.TOKEN}"}.'
      : 'Headers are not sent on after a redirect to another origin. If you trust it, put its URL in `path`.',
  });
}

async function save(response: HttpResponse, address: HttpAddress, copy: string, signal?: AbortSignal): Promise<Body> {
  const { headers } = response;
  const draft = `${copy}.${randomUUID()}`;
  const hash = createHash('sha256');
  let size = 0;
  try {
    const decoders = decodersOf(headers['content-encoding']);
    await mkdir(address.downloads, { recursive: true, mode: 0o700 });
    const room = await statfs(address.downloads).then(({ bavail, bsize }) => (bavail * bsize) / 2);
    if (Number(headers['content-length']) > room) throw tooLarge(room);
    async function* measured(blocks: AsyncIterable<Buffer>) {
      for await (const block of blocks) {
        if (size === 0) refusePage(block, response, address);
        size += block.length;
        if (size > room) throw tooLarge(room);
        hash.update(block);
        yield block;
      }
    }
    const decoded = decoders.reduce<Readable>(
      // A fault reaches the last stream.
      (coded, decoder) => chain(coded, decoder, () => {}),
      Readable.from(response.chunks()),
    );
    await pipeline(decoded, measured, createWriteStream(draft), { signal });
  } catch (cause) {
    signal?.throwIfAborted();
    await response.discard();
    if (!/^(?:Z_|ERR__ERROR)/.test((cause as NodeJS.ErrnoException).code ?? '')) throw cause;
    throw new TransientError(`its compressed body is cut short or damaged (${messageOf(cause)}).`, { cause });
  }
  await rename(draft, copy);
  return {
    size,
    modified: Date.parse(headers['last-modified'] ?? '') || Date.now(),
    digest: hash.digest('base64url').slice(0, 22),
    offeredName: /filename\*?=(?:"|utf-8'')?([^";]+)/i.exec(headers['content-disposition'] ?? '')?.[1],
  };
}

function decodersOf(contentEncoding = ''): Duplex[] {
  const names = contentEncoding.toLowerCase().split(',');
  return names.reverse().flatMap((written) => {
    const name = written.trim();
    if (name === '' || name === 'identity') return [];
    if (DECODERS.has(name)) return DECODERS.get(name)!();
    throw new RunError(`its Content-Encoding, ${name}, is not supported.`);
  });
}

const tooLarge = (room: number) =>
  new RunError(`it is over the limit of ${Math.round(room / 1e6)} MB, half the free space of the temporary folder.`, {
    hint: 'Set TMPDIR to a larger disk.',
  });

/** A page for signing in, or a preview, comes with status 200 and would pass for text or CSV. */
function refusePage(start: Buffer, { headers }: HttpResponse, { url, headers: sent }: HttpAddress): void {
  const isPage =
    /html/i.test(headers['content-type'] ?? '') && /^\s*<(?:!doctype html|html)/i.test(start.toString('utf8', 0, 1024));
  if (!isPage || /html/i.test(sent.accept ?? '') || /^[^?]*\.x?html?(?:\?|$)/i.test(url)) return;
  throw new RunError('the answer is a web page, such as one for signing in, and not the file.', {
    hint: 'Use the link to the raw file. To read the page itself, set `headers: {Accept: text/html}`.',
  });
}
