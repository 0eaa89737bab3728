// `_spark_metadata` names the files that a Spark stream has committed. A batch that failed leaves others beside them.
import { posix } from 'node:path';
import { createInterface } from 'node:readline';
import { messageOf, RunError } from '../../../core/kit.ts';
import type { FileSystem } from '../../stores/file-system.ts';
import { STREAM_LOG } from '../commit-log.ts';

/** The last names of the committed files. Each holds a UUID, so a folder that has been moved is still understood. */
export async function committedNames(fileSystem: FileSystem, root: string): Promise<Set<string>> {
  const folder = posix.join(root, STREAM_LOG);
  const damaged = (fault: string) => new RunError(`The log ${fileSystem.prefix}${folder} cannot be read: ${fault}.`);
  const entries = (await fileSystem.list(folder))
    .filter(({ name }) => /^\d+(?:\.compact)?$/.test(name))
    .sort((a, b) => Number.parseInt(a.name, 10) - Number.parseInt(b.name, 10));
  // A compacted batch repeats all those before it.
  const start = entries.findLastIndex(({ name }) => name.endsWith('.compact'));
  const first = start < 0 ? 0 : Number.parseInt(entries[start]!.name, 10);
  const names = new Set<string>();
  for (const [index, { name, path }] of entries.slice(Math.max(0, start)).entries()) {
    if (Number.parseInt(name, 10) !== first + index) throw damaged(`batch ${first + index} is missing`);
    let version: string | undefined;
    try {
      for await (const line of createInterface(fileSystem.read(path))) {
        if (version === undefined) version = line;
        else if (version === 'v1' && line) apply(JSON.parse(line), names);
      }
    } catch (cause) {
      throw damaged(`batch ${name} is damaged (${messageOf(cause)})`);
    }
    if (version !== 'v1') throw damaged(`batch ${name} does not start with the version v1`);
  }
  return names;
}

function apply({ path, action }: { path: string; action: string }, names: Set<string>): void {
  const name = decodeURIComponent(posix.basename(path));
  if (action === 'delete') names.delete(name);
  else names.add(name);
}
