import { messageOf, RunError } from '../../../../core/kit.ts';
import type { Encoding } from './encoding.ts';

/** Says which package to add, if the failure is that Spark lacks one. */
export function withMissingPackage(error: unknown, path: string, encoding?: Encoding): unknown {
  const said = messageOf(error);
  if (/S3AFileSystem not found|No FileSystem for scheme "?s3a/.test(said)) {
    return new RunError(`Cannot write ${path}: the cluster lacks the classes for S3.`, {
      hint: "Start Spark with the package org.apache.hadoop:hadoop-aws, in its Hadoop's version.",
      cause: error,
    });
  }
  if (encoding?.package && /find (the )?data source: /i.test(said)) {
    return new RunError(`Cannot write ${path}: the cluster lacks Spark's package for ${encoding.format}.`, {
      hint: `Start Spark with the package ${encoding.package}, or write to a plain path.`,
      cause: error,
    });
  }
  return error;
}
