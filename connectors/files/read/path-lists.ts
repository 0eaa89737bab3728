// As in Spark, one `path` may list several with commas. A comma may as well be part of a name, which wins.
import { isUrl } from '../../stores/location.ts';
import type { SourceOptions } from './options.ts';

/** Commas within braces or brackets belong to a glob. */
function partsOf(path: string): string[] {
  const parts = [''];
  let depth = 0;
  for (const piece of path.match(/\\.|./gs) ?? []) {
    depth += Number('{['.includes(piece)) - Number(depth > 0 && '}]'.includes(piece));
    if (piece === ',' && depth === 0) parts.push('');
    else parts[parts.length - 1] += piece;
  }
  return parts.map((part) => part.trim());
}

/** A list of URLs needs no look at any name. */
export function withUrlsApart(options: SourceOptions): SourceOptions {
  const paths = [options.path].flat();
  const apart = paths.flatMap((path) => (partsOf(path).every(isUrl) && path.includes(',') ? partsOf(path) : [path]));
  return apart.length > paths.length ? { ...options, path: apart } : options;
}

/** The plain paths that this one lists, if nothing has its name. */
export function listedIn(path: string): string[] {
  const parts = path.includes(',') ? partsOf(path) : [];
  return parts.length > 1 && parts.every((part) => part && !isUrl(part)) ? parts : [];
}

/** All that the path may stand for. */
export const readingsOf = (path: string): string[] => [path, ...listedIn(path)];
