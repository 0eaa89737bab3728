import * as z from 'zod';
import { connectionOptions } from '../../http/options.ts';

const text = z.string().min(1).optional();

export const s3Options = z.strictObject({
  endpoint: text.describe('S3: the URL of a server other than AWS. By default AWS_ENDPOINT_URL says.'),
  region: text.describe("S3: by default that of AWS's settings, or us-east-1. A wrong one is corrected."),
  accessKey: text.meta({ secret: true }).describe("S3: the id of a key. By default AWS's usual chain finds one."),
  secretKey: text.meta({ secret: true }).describe("S3: the key's secret."),
  sessionToken: text.meta({ secret: true }).describe('S3: the token of a temporary key.'),
  ...connectionOptions,
});

export type S3Options = z.output<typeof s3Options>;
