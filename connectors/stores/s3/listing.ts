// S3 has keys and no folders. A folder is there as long as a key starts with its name and a slash.

import { ListObjectsV2Command } from '@aws-sdk/client-s3';
import type { FileStatus, FileVersion } from '../file-system.ts';
import type { Bucket } from './bucket.ts';
import { notS3 } from './refusals.ts';

export interface ListedObject extends FileVersion {
  readonly key: string;
}

export interface Page {
  readonly objects: readonly ListedObject[];
  /** With `byFolder`, what the keys further down start with, up to a slash. Some servers keep those that are emptied. */
  readonly prefixes: readonly string[];
}

export interface Search {
  readonly prefix: string;
  readonly byFolder?: boolean;
  readonly pageSize?: number;
  readonly signal?: AbortSignal;
}

export const digestOf = (etag: string | undefined): string | undefined => etag?.replace(/^(?:W\/)?"(.*)"$/, '$1');

/** Not every server lists in order, and a page before the last may be empty. */
export async function* pagesOf(bucket: Bucket, { prefix, byFolder, pageSize, signal }: Search): AsyncGenerator<Page> {
  const search = { Bucket: bucket.name, Prefix: prefix, Delimiter: byFolder ? '/' : undefined, MaxKeys: pageSize };
  for (let token: string | undefined; ; ) {
    // XML cannot hold every character of a key. A server that does not encode them says so by leaving this out.
    const list = new ListObjectsV2Command({ ...search, EncodingType: 'url', ContinuationToken: token });
    const page = await bucket.send(list, signal);
    const decoded = (key: string) => (page.EncodingType === 'url' ? decodeURIComponent(key.replaceAll('+', ' ')) : key);
    const { IsTruncated, NextContinuationToken, Contents = [], CommonPrefixes = [] } = page;
    if (IsTruncated === undefined && page.Name === undefined) throw notS3(bucket.address, 'it gave no listing');
    yield {
      objects: Contents.map(({ Key = '', Size = 0, LastModified, ETag }) => ({
        key: decoded(Key),
        size: Size,
        modified: LastModified?.getTime() ?? 0,
        digest: digestOf(ETag),
      })),
      prefixes: CommonPrefixes.flatMap(({ Prefix }) => (Prefix === undefined ? [] : decoded(Prefix))),
    };
    if (!IsTruncated) return;
    if (!NextContinuationToken || NextContinuationToken === token)
      throw notS3(bucket.address, 'it cut a listing short, and gave no way to go on');
    token = NextContinuationToken;
  }
}

export async function hasKeys(bucket: Bucket, prefix: string, signal?: AbortSignal): Promise<boolean> {
  for await (const { objects } of pagesOf(bucket, { prefix, pageSize: 1, signal })) if (objects.length > 0) return true;
  return false;
}

const nameOf = (path: string) => path.slice(path.lastIndexOf('/') + 1);

export const folderAt = (path: string): FileStatus => ({
  path,
  name: nameOf(path),
  kind: 'folder',
  size: 0,
  modified: 0,
});

export const fileOf = ({ key, ...version }: ListedObject): FileStatus => ({
  ...version,
  path: `/${key}`,
  name: nameOf(key),
  kind: 'file',
});

/** Consoles mark a folder with an object that ends in a slash, and EMR with one that ends in `_$folder$`. */
export const marksFolder = ({ key, size }: ListedObject): boolean =>
  key.endsWith('/') || (size === 0 && key.endsWith('_$folder$'));

/** The entries whose keys start so, a page at a time. What lies behind a doubled slash counts as the folder's own. */
export async function* entriesFrom(bucket: Bucket, prefix: string, signal?: AbortSignal): AsyncGenerator<FileStatus[]> {
  for await (const { objects, prefixes } of pagesOf(bucket, { prefix, byFolder: true, signal })) {
    const folders = prefixes.map((each) => folderAt(`/${each.slice(0, -1)}`));
    yield [...objects.filter((object) => !marksFolder(object)).map(fileOf), ...folders.filter(({ name }) => name)];
    if (prefixes.includes(`${prefix}/`) && /(^|\/)$/.test(prefix)) yield* entriesFrom(bucket, `${prefix}/`, signal);
  }
}

/** Each once and by name, a file before a folder. An empty object with a folder's name is one more kind of marker, and a full one is a file. */
export function arranged(entries: readonly FileStatus[]): FileStatus[] {
  const unique = new Map(entries.map((entry) => [entry.kind + entry.path, entry]));
  return [...unique.values()]
    .filter(({ kind, size, path }) => kind === 'folder' || size > 0 || !unique.has(`folder${path}`))
    .sort((a, b) => (a.name === b.name ? a.kind.localeCompare(b.kind) : a.name < b.name ? -1 : 1));
}
