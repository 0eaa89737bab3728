import { type ConnectorContext, SourceAbsent } from '../../../../core/kit.ts';
import { locate, storeOf } from '../../../stores/location.ts';
import { fixedStart } from '../../read/glob.ts';
import { accessDirectly, type FileAccess } from '../../read/listing.ts';
import type { SourceOptions } from '../../read/options.ts';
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
  try {
    if ((await direct.fileSystem.stat(fixedStart(path))) || !store.sparkMayFind?.(written)) return direct;
  } catch (failure) {
    if (!store.sparkMayFind?.(written, failure)) throw failure;
  }
  if (context.offline) throw new SourceAbsent(`${written} is not on this machine.`);
  return {
    fileSystem: await ClusterFileSystem.open(address.prefix ?? 'file://', fixedStart(path), await context.cluster!()),
    pathOf: (text) => locate(text, options, context).path,
  };
}
