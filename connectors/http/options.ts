import * as z from 'zod';

/** What the stores that speak HTTP have in common. None has a default here, so a local path can refuse them. */
export const connectionOptions = {
  ca: z.string().min(1).optional().describe('HDFS, HTTP: a PEM file of the authorities to trust for TLS.'),
  timeout: z
    .number()
    .positive()
    .max(86_400)
    .optional()
    .describe('HDFS, HTTP: seconds for which a server may stay silent, 60 by default.'),
  retries: z
    .int()
    .nonnegative()
    .optional()
    .describe('HDFS, HTTP: how often a request is repeated after a passing fault, 5 by default.'),
};
