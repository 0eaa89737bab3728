import { messageOf, RunError } from '../../../../core/kit.ts';

/** Has Spark's reader take `*` and `[` in a path for themselves. */
export const LITERAL_PATHS = { __globPaths__: 'false' } as const;

/** Says which package to add, if the failure is that Spark lacks one. */
export function withMissingPackage(error: unknown, path: string): unknown {
  const said = messageOf(error);
  if (/S3AFileSystem not found|No FileSystem for scheme "?s3a/.test(said)) {
    return new RunError(`Cannot write ${path}: the cluster lacks the classes for S3.`, {
      hint: "Start Spark with the package org.apache.hadoop:hadoop-aws, in its Hadoop's version.",
      cause: error,
    });
  }
  if (/find (the )?data source: avro/i.test(said)) {
    return new RunError(`Cannot write ${path}: the cluster lacks Spark's Avro package.`, {
      hint: 'Start Spark with the package org.apache.spark:spark-avro_2.13, or write to a plain path.',
      cause: error,
    });
  }
  return error;
}
