import { posix } from 'node:path';
import { pathTarget, SpecError } from '../../../core/kit.ts';
import { defineStore } from '../store.ts';

interface Bucket {
  readonly kind: 's3';
  readonly prefix: string;
  readonly name: string;
}

export const s3 = defineStore<Bucket>({
  kind: 's3',
  title: 'S3',
  schemes: ['s3a'],
  options: {},
  needsServer: true,
  commitsBy: 'spark',
  locate(url) {
    const [, prefix, name = '', key = ''] = /^(s3a:\/\/([^/]*))(.*)$/is.exec(url) ?? [];
    if (prefix) return { address: { kind: 's3', prefix, name }, path: posix.resolve('/', key) };
    throw new SpecError('An S3 path starts with s3a:// and a bucket.', { hint: 'Write two slashes.' });
  },
  target: async ({ address, path }) => pathTarget('s3', address.name + path),
});
