// Where a listing goes into a zip archive, which it then takes for a folder.

import { posix } from 'node:path';
import { JobError, messageOf, RunError } from '../../../core/kit.ts';
import type { FileStatus, FileSystem } from '../../stores/file-system.ts';
import { withoutQuery } from '../../stores/location.ts';
import { isArchiveAddress, namesArchive } from '../../stores/zip/address.ts';
import { parsePartitionFolder } from '../partition-path.ts';
import { expandGlob, isHidden } from './glob.ts';

/** A file or a folder, with the file system that holds it. */
export interface Found {
  readonly fileSystem: FileSystem;
  readonly entry: FileStatus;
}

export const isArchive = ({ kind, name, special }: FileStatus): boolean =>
  kind === 'file' && !special && namesArchive(name);

export const inArchive = ({ fileSystem }: Pick<Found, 'fileSystem'>): boolean => isArchiveAddress(fileSystem.address);

export async function openArchive({ fileSystem, entry }: Found, shown: string): Promise<FileSystem> {
  if (inArchive({ fileSystem })) {
    throw new RunError(`${shown} is an archive within an archive, which is not read.`, {
      hint: 'Unpack the outer one, or pick its other files with `pathGlobFilter`.',
    });
  }
  const { ArchiveFileSystem } = await import('../../stores/zip/file-system.ts');
  return ArchiveFileSystem.open({ ...entry, fileSystem }).catch((cause: unknown) => {
    const { message, hint } = cause instanceof JobError ? cause.diagnostics[0]! : { message: messageOf(cause) };
    throw new RunError(`Cannot read ${shown}: ${message}`, { hint, cause });
  });
}

/** What a path names. It may lead through an archive, as `days.zip/2026/*.csv` does. */
export async function matchesOf(
  fileSystem: FileSystem,
  written: string,
  pathOf: (written: string) => string,
  open: (archive: Found) => Promise<FileSystem>,
): Promise<Found[]> {
  const found = (await expandGlob(fileSystem, written, pathOf)).map((entry) => ({ fileSystem, entry }));
  const [, outer, inner] = /^(.*?\.zip)\/+([^/].*)$/is.exec(withoutQuery(written)) ?? [];
  if (!outer || !inner) return found;
  for (const entry of (await expandGlob(fileSystem, outer, pathOf)).filter(isArchive)) {
    const archive = await open({ fileSystem, entry });
    const matches = await expandGlob(archive, inner, (path) => posix.join(entry.path, path));
    for (const match of matches) found.push({ fileSystem: archive, entry: match });
  }
  return found;
}

/** The folder of an archive's data. Packing a folder puts all of it below that folder's name. */
export async function topFolder(archive: FileSystem, path: string): Promise<FileStatus> {
  const [only, ...others] = (await archive.list(path)).filter((entry) => !isHidden(entry));
  const wraps = only?.kind === 'folder' && others.length === 0 && !parsePartitionFolder(only.name);
  return wraps ? topFolder(archive, only.path) : (await archive.stat(path))!;
}
