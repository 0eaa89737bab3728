import { type Cluster, messageOf, RunError } from '../../../../core/kit.ts';
import type { Output } from '../../write/output.ts';

const NO_SOURCE = /find (the )?data source: /i;

/** Says so if the cluster has no writer for the format, as the end of a sentence. */
export async function missingPackage(output: Output, cluster: Cluster): Promise<string | undefined> {
  const { name, sink } = output.format;
  if (!sink.sparkPackage) return undefined;
  const failure = await cluster.load({ format: name, schema: 'value string' }).catch(messageOf);
  return NO_SOURCE.test(failure) ? `it lacks the package ${sink.sparkPackage}` : undefined;
}

/** Says which package to add, if the failure is that Spark lacks one. */
export function withMissingPackage(error: unknown, { path, format }: Output): unknown {
  const { sparkPackage } = format.sink;
  if (!sparkPackage || !NO_SOURCE.test(messageOf(error))) return error;
  return new RunError(`Cannot write ${path}: the cluster lacks Spark's package for ${format.name}.`, {
    hint: `Start Spark with the package ${sparkPackage}, or write to a plain path.`,
    cause: error,
  });
}
