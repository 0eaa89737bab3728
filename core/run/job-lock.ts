import { hasState } from '../spec/incremental.ts';
import { recover } from './recovery.ts';
import type { Job, Session } from './session.ts';
import { digestOf } from './state/folder.ts';
import { openParams } from './state/journal.ts';
import { Lock } from './state/lock.ts';
import type { StateFolder } from './state/state-folder.ts';

export interface LockOptions {
  /** Gives up the publish of a dead run if it cannot be finished. */
  readonly abandonUnfinished?: boolean;
  /** The job publishes at most once under this key. A later run with it does nothing, and succeeds. */
  readonly runKey?: string;
}

/**
 * Does `work` under the job's lock, after whatever a dead run left has been settled. The folder that `work` gets takes
 * no change once the lock is lost. It releases what the session holds.
 */
export async function withJobLock<Result>(
  { job, session, stateFolder }: { job: Job; session: Session; stateFolder: StateFolder },
  { abandonUnfinished: abandon, runKey }: LockOptions,
  work: (locked: StateFolder) => Promise<Result>,
): Promise<Result> {
  const { spec } = job;
  const { context, progress } = session;
  // State and run keys are shared by all parameters, and so must their locks be.
  const keys = [hasState(spec) ? 'state' : openParams(spec), ...(runKey === undefined ? [] : [[runKey]])];
  const locks: Lock[] = [];
  // This signal comes late while sinks commit, so a publish that has begun still waits to move its state.
  let locked = stateFolder.heeding(context.signal);
  try {
    for (const key of keys) {
      locks.push(await Lock.take(locked, digestOf(JSON.stringify(key)), context.runId, spec.name));
      locked = locks.at(-1)!.folder;
    }
    await recover({ job, stateFolder: locked, context, progress, abandon });
    return await work(locked);
  } finally {
    // The claim is what leads the next run to the temporary files of a killed one.
    await session.release().finally(() => Promise.all(locks.map((lock) => lock.release())));
  }
}
