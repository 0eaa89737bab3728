import { RunError } from '../../../core/kit.ts';
import { CommitLogs } from '../../files/commit-log.ts';
import { HIDDEN, type Place } from '../../stores/publishing/hidden-names.ts';
import { LOG_FOLDER } from '../log/listing.ts';

/** For a place with no table. A new log there would hide the data that it holds, and a VACUUM would delete that. */
export async function checkVacant({ fileSystem, path }: Place, location: string): Promise<void> {
  const refuse = (reason: string) =>
    new RunError(`Cannot make a Delta table at ${location}: ${reason}.`, {
      errorClass: 'DELTA_CREATE_TABLE_WITH_NON_EMPTY_LOCATION',
      hint: 'Give the table a new or empty folder.',
    });
  const found = await fileSystem.stat(path);
  if (found?.kind === 'file') throw refuse('it is a file');
  const names = found ? await fileSystem.namesFrom(path, '') : [];
  // Another run may be making the table. Its files show just before its log does.
  if (names.some((name) => name === LOG_FOLDER || name.startsWith(HIDDEN))) return;
  const log = await new CommitLogs().around(fileSystem, path);
  if (log && !(log.root === path && log.marker === LOG_FOLDER)) throw refuse(`${log.root} is ${log.kind}`);
  const data = names.find((name) => !/^[._]/.test(name));
  if (data !== undefined) throw refuse(`it holds ${data}, and no ${LOG_FOLDER}`);
}
