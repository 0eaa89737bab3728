import { Readable } from 'node:stream';
import { S3Client } from '@aws-sdk/client-s3';
import { type HttpRequest, type HttpSettings, send } from '../../http/index.ts';
import type { S3Address } from './address.ts';

/** A request as the SDK has signed it. Its path is encoded, and its query is not. */
interface SignedRequest extends Pick<HttpRequest, 'method' | 'headers' | 'body'> {
  readonly protocol: string;
  readonly hostname: string;
  readonly port?: number;
  readonly path: string;
  readonly query?: Readonly<Record<string, string | null>>;
}

const DEFAULT_REGION = 'us-east-1';

/** The SDK finds credentials, signs, and speaks XML. Connections, time-outs and retries are as for any other server. */
export function createClient({ endpoint, credentials, http }: S3Address, region: string | undefined): S3Client {
  // The SDK is bundled, so its notice about the versions of Node that later releases need is not for our users.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  return new S3Client({
    endpoint,
    forcePathStyle: endpoint !== undefined,
    region: region ?? once(regionOfProfile),
    // The SDK writes to the object that it is given.
    credentials: credentials && { ...credentials },
    requestHandler: {
      handle: (request: SignedRequest, options?: { abortSignal?: AbortSignal }) =>
        carry(request, http, options?.abortSignal),
    },
    maxAttempts: 1,
    expectContinueHeader: false,
    // Many other vendors refuse the checksums that the SDK would add. A signature covers the body anyway.
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
  });
}

const regionOfProfile = () => new S3Client().config.region().catch(() => DEFAULT_REGION);

function once<Value>(make: () => Value): () => Value {
  let value: Value | undefined;
  return () => (value ??= make());
}

async function carry(request: SignedRequest, http: HttpSettings, signal: AbortSignal | undefined) {
  const { method, protocol, hostname, port, path, query = {}, headers, body } = request;
  const search = Object.entries(query).map(([name, value]) => `${name}=${encodeURIComponent(value ?? '')}`);
  const url = `${protocol}//${hostname}${port ? `:${port}` : ''}${path}${search.length > 0 ? '?' : ''}${search.join('&')}`;
  const answer = await send({ ...http, method, url, headers, body, signal });
  return {
    response: { statusCode: answer.status, headers: answer.headers, body: Readable.from(answer.chunks()) },
  };
}
