/** How a whole file may be compressed. */
export type Compression = 'gzip' | 'zstd' | 'bzip2' | 'xz' | 'lz4' | 'snappy' | 'deflate' | 'zip';

const COMPRESSION_OF = new Map<string, Compression>([
  ['gz', 'gzip'],
  ['zst', 'zstd'],
  ['zstd', 'zstd'],
  ['bz2', 'bzip2'],
  ['xz', 'xz'],
  ['lz4', 'lz4'],
  ['snappy', 'snappy'],
  ['deflate', 'deflate'],
  ['zip', 'zip'],
]);

/** What the end of a path says: `top.json.gz` has the extension `json`, under gzip. */
export function endOfPath(path: string): { extension: string; compression?: Compression } {
  const [, ...extensions] = path
    .slice(path.lastIndexOf('/') + 1)
    .toLowerCase()
    .split('.');
  const compression = COMPRESSION_OF.get(extensions.at(-1) ?? '');
  return { extension: extensions.at(compression ? -2 : -1) ?? '', compression };
}
