import { pathTarget, RunError } from '../../../core/kit.ts';
import { defineStore } from '../store.ts';
import { parseS3Url, type S3Address } from './address.ts';
import { type S3Options, s3Options } from './options.ts';

export const s3 = defineStore<S3Address, S3Options>({
  kind: 's3',
  title: 'S3',
  schemes: ['s3', 's3a'],
  options: s3Options.shape,
  needsServer: true,
  commitsBy: 'upload',
  locate: parseS3Url,
  // Released journals know a target in this form, with no scheme and no endpoint.
  target: async ({ address, path }) => pathTarget('s3', address.name + path),
  open: async (address, signal) => new (await import('./file-system.ts')).S3FileSystem(address, signal),
  // The cluster may have an endpoint and a key that this machine lacks.
  sparkMayFind: (_, failure) => failure instanceof RunError,
  optionalOnSpark: true,
  sparkFollows: ['endpoint', 'region', 'accessKey', 'secretKey', 'sessionToken'],
  checkFollowed({ unfollowed }) {
    if (!unfollowed) return;
    throw new RunError(`Only Spark follows ${unfollowed}.`, {
      hint: 'Make that a default of the bucket, or write a folder with --master.',
    });
  },
});
