import { LOCAL_SYSTEM, pathTarget, SpecError } from '../../../core/kit.ts';
import { defineStore } from '../store.ts';
import { localFileSystem } from './file-system.ts';
import { absolutePath, BEFORE_PATH } from './paths.ts';

/** Takes plain paths too. */
export const local = defineStore({
  kind: 'local',
  title: 'this machine',
  schemes: ['file'],
  options: {},
  needsServer: false,
  commitsBy: 'rename',
  locate(url, _, { folder }) {
    const [, afterScheme] = /^file:(\/.*)$/is.exec(url) ?? [];
    return {
      address: localFileSystem.address,
      path: absolutePath(folder, afterScheme ? fileUrlPath(afterScheme) : url),
    };
  },
  target: async ({ path }) => pathTarget(LOCAL_SYSTEM, await localFileSystem.realPath(path).catch(() => path)),
  open: async () => localFileSystem,
  // The executors may have a disk that this machine lacks.
  sparkMayFind: (_, failure) => failure === undefined,
});

/** As in Hadoop, `%` and `?` in a file URL stand for themselves. */
function fileUrlPath(afterScheme: string): string {
  const [, host = '', path = ''] = /^(?:\/\/([^/]*))?(.*)$/s.exec(afterScheme)!;
  if (path !== '' && (host === '' || host === 'localhost')) return path.slice(BEFORE_PATH.length);
  throw new SpecError('A file:// URL takes an absolute path and no host.', {
    hint: 'Write file:///data/orders with three slashes, or a plain relative path.',
  });
}
