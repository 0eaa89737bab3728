import { type ConnectorContext, RunError, SourceAbsent } from '../../../../core/kit.ts';
import { locate, storeOf } from '../../../stores/location.ts';
import { fixedStart } from '../../read/glob.ts';
import { accessDirectly, type FileAccess } from '../../read/listing.ts';
import type { SourceOptions } from '../../read/options.ts';
import { requireSpark } from '../reach.ts';
import { ClusterFileSystem } from './spark-file-system.ts';

/** This machine looks at the files if it can. Otherwise Spark does. */
export async function accessFiles(
  written: string,
  options: SourceOptions,
  context: ConnectorContext,
): Promise<FileAccess> {
  const store = storeOf(written);
  const { address, path } = locate(written, options, context);
  const direct = await accessDirectly(written, options, context);
  const { fileSystem } = direct;
  const root = fixedStart(path);
  let failure: unknown;
  try {
    store.checkFollowed?.(address);
    if ((await fileSystem.stat(root)) || !store.sparkMayFind?.(written)) return direct;
  } catch (error) {
    if (context.signal.aborted || !store.sparkMayFind?.(written, error)) throw error;
    failure = error;
  }
  if (context.offline) throw new SourceAbsent(`${written} is not on this machine.`);
  const cluster = await context.cluster!();
  const asWritten = { prefix: address.prefix ?? 'file://', options: {} };
  if (!(store.optionalOnSpark && failure instanceof RunError))
    return { ...direct, fileSystem: await ClusterFileSystem.open(asWritten.prefix, asWritten, root, cluster) };

  await requireSpark(fileSystem, root, failure, cluster);
  context.warn?.(`Only the cluster reaches ${written}, so Spark lists it. ${failure.diagnostics[0]!.message}`);
  const access = await fileSystem.sparkAccess({ alone: true });
  return { ...direct, fileSystem: await ClusterFileSystem.open(fileSystem.prefix, access, root, cluster) };
}
