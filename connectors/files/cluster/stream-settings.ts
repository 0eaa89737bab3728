import { type ConnectorContext, onlyLocally, RunError } from '../../../core/kit.ts';
import { locate, openFileSystem, storeOf } from '../../stores/location.ts';
import type { StoreOptions } from '../../stores/registry.ts';
import { fixedStart } from '../read/glob.ts';
import { askSpark } from './reach.ts';

type Settings = Readonly<Record<string, string>>;

/**
 * Structured Streaming opens its logs with the settings of the session, and not with the options of a source or sink. So
 * a bucket has one key for the whole stream. The checkpoint takes that of an entry in its bucket, if there is one.
 */
export async function streamSettings(
  entries: readonly (StoreOptions & { readonly path: string | readonly string[] })[],
  checkpoint: string,
  context: ConnectorContext,
): Promise<Settings> {
  const byBucket = new Map<string, Settings>();
  const uses = entries.flatMap((options) => [options.path].flat().map((url) => ({ url, options })));
  const ofCheckpoint = { url: checkpoint, options: {} };
  for (const use of [...uses, ofCheckpoint]) {
    if (!storeOf(use.url).optionalOnSpark) continue;
    const { address, path } = locate(use.url, use.options, context);
    const fileSystem = await openFileSystem(address, context.signal);
    const { prefix } = await fileSystem.sparkAccess({ lasting: true });
    const earlier = byBucket.get(prefix);
    if (earlier && use === ofCheckpoint) continue;

    const probe = `${fixedStart(path).replace(/\/$/, '')}/tsspark-probe`;
    const alone = await fileSystem.stat(probe).then(
      () => false,
      (error: unknown) => error instanceof RunError || Promise.reject(error),
    );
    const { obstacle } = await askSpark(fileSystem, probe, await context.cluster!(), { alone });
    if (obstacle) {
      throw new RunError(`A stream on a cluster cannot use ${use.url}, since Spark does not reach it: ${obstacle}.`, {
        hint: 'Mend that, or run the job without --master.',
      });
    }
    const { options } = await fileSystem.sparkAccess({ alone, lasting: true });
    if (earlier && JSON.stringify(earlier) !== JSON.stringify(options))
      throw onlyLocally(
        `reach ${fileSystem.prefix} in two ways`,
        'Give its entries the same endpoint, region and key.',
      );
    byBucket.set(prefix, options);
  }
  return Object.assign({}, ...byBucket.values());
}
