import { onTestFinished } from 'vitest';
import { locate, openFileSystem } from '../../connectors/stores/location.ts';
import { httpProxy } from './proxy.ts';
import { uniqueName } from './unique-name.ts';

const { S3_URL, AWS_ENDPOINT_URL } = process.env;

/** A folder of the test's own in the test bucket, with a file system for it. `options` are those of an entry. */
export async function s3Folder(options = {}) {
  const url = `${S3_URL}/${uniqueName()}`;
  const open = async (more) => openFileSystem(locate(url, more, { folder: '/', env: process.env }).address);
  const path = new URL(url).pathname;
  const direct = await open({});
  onTestFinished(() => direct.remove(path));
  /** Takes the contents by name. */
  const put = (objects) =>
    Promise.all(Object.entries(objects).map(([name, content]) => direct.write(`${path}/${name}`, content)));
  return { url, path, put, fileSystem: await open(options) };
}

export const s3Error = (status, code) => ({
  status,
  headers: { 'content-type': 'application/xml' },
  body: `<?xml version="1.0" encoding="UTF-8"?><Error><Code>${code}</Code><Message>Provoked.</Message></Error>`,
});

/** What can go wrong with a request. Each is given the way to the real server. */
export const S3_FAULTS = {
  throttled: () => s3Error(503, 'SlowDown'),
  errorInside200: () => s3Error(200, 'InternalError'),
  lostRequest: () => 'drop',
  lostAnswer: (forward) => forward().then(() => 'drop'),
  cutBody: (forward) => forward().then((answer) => ({ ...answer, cutAfter: answer.body.length >> 1 })),
};

/** S3's name for what a request asks. */
function operationOf({ method, headers }, query) {
  if (query.has('uploadId'))
    return { PUT: 'UploadPart', POST: 'CompleteMultipartUpload', DELETE: 'AbortMultipartUpload', GET: 'ListParts' }[
      method
    ];
  if (query.has('uploads')) return method === 'POST' ? 'CreateMultipartUpload' : 'ListMultipartUploads';
  if (query.has('list-type')) return 'ListObjectsV2';
  if (query.has('delete')) return 'DeleteObjects';
  if (headers['x-amz-copy-source']) return 'CopyObject';
  return { HEAD: 'HeadObject', GET: 'GetObject', PUT: 'PutObject', DELETE: 'DeleteObject' }[method];
}

/**
 * Stands before the test's S3 server. `handle(request, forward)` is as for `httpProxy`, but may give nothing to let the
 * request pass. A request also has its `operation`, `key` and `query`, and is kept in `requests` with the bytes `received`.
 */
export async function s3Proxy(handle = () => undefined) {
  const requests = [];
  const endpoint = await httpProxy(AWS_ENDPOINT_URL, async (plain, forward) => {
    const { pathname, searchParams: query } = new URL(plain.url, AWS_ENDPOINT_URL);
    const key = decodeURIComponent(pathname.split('/').slice(2).join('/'));
    const request = { ...plain, operation: operationOf(plain, query), key, query };
    requests.push(request);
    const answer = (await handle(request, forward)) ?? (await forward());
    request.received = answer.body?.length ?? 0;
    return answer;
  });
  return { endpoint, requests };
}

/** A proxy at which the first `times` requests of each `operation` meet a fault. `met` lists those that have. */
export async function faultyS3(fault, operations, times = 1) {
  const met = [];
  const proxy = await s3Proxy(({ operation }, forward) => {
    if (![operations].flat().includes(operation) || met.filter((each) => each === operation).length >= times) return;
    met.push(operation);
    return fault(forward);
  });
  return { ...proxy, met };
}
