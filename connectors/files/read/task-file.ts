import type { FileSystemAddress, FileVersion } from '../../stores/file-system.ts';
import { openFileSystem } from '../../stores/location.ts';
import type { DataFile } from './listing.ts';

/** A listed file, as plain JSON for a task. */
export interface TaskFile extends FileVersion {
  readonly fileSystem: FileSystemAddress;
  readonly path: string;
  readonly shown: string;
}

export const taskFileOf = ({ fileSystem, path, shown, size, modified, digest }: DataFile): TaskFile => ({
  fileSystem: fileSystem.address,
  path,
  shown,
  size,
  modified,
  digest,
});

export async function openTaskFile({ fileSystem, path, shown, size, modified, digest }: TaskFile): Promise<DataFile> {
  return { fileSystem: await openFileSystem(fileSystem), path, shown, size, modified, digest, partition: [] };
}
