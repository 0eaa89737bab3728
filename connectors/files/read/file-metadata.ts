import { posix } from 'node:path';
import { type Datum, FILE_METADATA } from '../../../core/kit.ts';
import { BEFORE_PATH } from '../../stores/local/paths.ts';
import type { DataFile } from './listing.ts';
import type { PartitionColumn } from './partition-columns.ts';

/** As Hadoop prints a path in a URL: letters of any alphabet stay, and so do the marks that a path may hold. */
const inUrl = (path: string) => path.replace(/[\0- "#%<>?[\\\]^`{|}\x7f-\xa0]/g, encodeURIComponent);

export const urlStart = ({ prefix }: DataFile['fileSystem']): string =>
  prefix.replace(/^(?:file:\/\/)?$/, `file:${BEFORE_PATH}`);

function metadataOf({ fileSystem, path, size, modified }: DataFile): Datum {
  return [
    urlStart(fileSystem) + inUrl(path),
    inUrl(posix.basename(path)),
    BigInt(size),
    BigInt(Math.floor(modified)) * 1000n,
  ];
}

/** Like a column of `key=value` folders, `_metadata` has one value for each file. */
export const metadataColumn = (files: readonly DataFile[]): PartitionColumn => ({
  ...FILE_METADATA,
  values: new Map(files.map((file) => [file, metadataOf(file)])),
});
