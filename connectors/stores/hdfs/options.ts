import * as z from 'zod';
import { connectionOptions, kerberosOptions } from '../../http/options.ts';

const address = z.string().min(1);

/** What a file source or sink takes when its path is on HDFS. None has a default here, so a local path can refuse them. */
export const hdfsOptions = z.strictObject({
  webhdfs: z
    .union([address, z.array(address).min(1)])
    .optional()
    .describe("HDFS: the web address of each NameNode, or of a gateway. By default it is the path's host."),
  user: z.string().min(1).optional().describe("HDFS: by default the URL's user, HADOOP_USER_NAME or the login name."),
  password: z.string().optional().meta({ secret: true }).describe("HDFS: for a gateway's basic authentication."),
  delegationToken: z
    .string()
    .min(1)
    .optional()
    .meta({ secret: true })
    .describe('HDFS: a delegation token in its URL form, for a cluster under Kerberos.'),
  ...kerberosOptions,
  ...connectionOptions,
});

export type HdfsOptions = z.output<typeof hdfsOptions>;
