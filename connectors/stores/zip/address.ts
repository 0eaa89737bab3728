import type { FileSystemAddress, FileVersion } from '../file-system.ts';

/** An archive as it was listed. Its entries have paths below its own. */
export interface ArchiveAddress extends FileSystemAddress, FileVersion {
  readonly kind: 'archive';
  readonly within: FileSystemAddress;
  readonly path: string;
}

export const isArchiveAddress = (address: FileSystemAddress): address is ArchiveAddress => address.kind === 'archive';

export const namesArchive = (path: string): boolean => /\.zip\/*$/i.test(path);
