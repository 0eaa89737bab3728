import { posix } from 'node:path';
import type { ConnectorContext } from '../../../../core/kit.ts';
import { SourceAbsent } from '../../../../core/kit.ts';
import { isObjectStorePath } from '../../../stores/location.ts';
import { type Reach, reachDirectly } from '../../read/listing.ts';
import type { SourceOptions } from '../../read/options.ts';
import { ClusterFileSystem } from './spark-file-system.ts';

const BUCKET = /^s3a:\/\/[^/]*/i;

/** The path up to its first name that may be a glob. */
const fixedStart = (path: string) => path.replace(/\/[^/]*[*?[{\\].*$/s, '') || '/';

const UNREACHABLE = ['ECONNREFUSED', 'ENOTFOUND', 'EHOSTUNREACH', 'ENETUNREACH', 'ETIMEDOUT', 'EAI_AGAIN'];

function isUnreachable(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  return UNREACHABLE.includes((error as NodeJS.ErrnoException).code ?? '') || isUnreachable(error.cause);
}

/** This machine looks at the files if it can. Otherwise Spark does. */
export async function reachFiles(written: string, options: SourceOptions, context: ConnectorContext): Promise<Reach> {
  async function throughSpark(prefix: string, pathOf: Reach['pathOf']): Promise<Reach> {
    if (context.offline) throw new SourceAbsent(`${written} is not on this machine.`);
    const fileSystem = await ClusterFileSystem.open(prefix, fixedStart(pathOf(written)), await context.cluster!());
    return { fileSystem, pathOf };
  }

  if (isObjectStorePath(written)) {
    return throughSpark(BUCKET.exec(written)![0], (text) => posix.resolve('/', text.replace(BUCKET, '')));
  }
  const direct = await reachDirectly(written, options, context);
  const { fileSystem, pathOf } = direct;
  const isDisk = fileSystem.address.kind === 'local';
  try {
    if ((await fileSystem.stat(fixedStart(pathOf(written)))) || !isDisk) return direct;
  } catch (error) {
    // An hdfs:// URL names the address that Spark uses. Its WebHDFS may be off, or closed to this machine.
    if (!(/^hdfs:/i.test(written) && isUnreachable(error))) throw error;
  }
  return throughSpark(fileSystem.prefix || 'file://', pathOf);
}
