import { readFileSync, readlinkSync } from 'node:fs';
import { hostname } from 'node:os';

/** Enough to tell whether a process still runs, even after its number has gone to another. */
export interface ProcessIdentity {
  readonly host: string;
  /** Containers on one host may share its name and not its processes. */
  readonly namespace?: string;
  readonly pid: number;
  /** The boot and the moment in it. */
  readonly started?: string;
}

/** Only Linux has /proc. Elsewhere the process number must do. */
function fromProc(read: () => string | undefined): string | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

function startOf(pid: number): string | undefined {
  return fromProc(() => {
    const status = readFileSync(`/proc/${pid}/stat`, 'latin1');
    const fields = status.slice(status.lastIndexOf(')') + 2).split(' ');
    // A zombie has ended, though its parent has not yet asked how.
    return /[ZX]/.test(fields[0]!)
      ? 'ended'
      : `${readFileSync('/proc/sys/kernel/random/boot_id', 'latin1').trim()}/${fields[19]}`;
  });
}

export function ownIdentity(): ProcessIdentity {
  const namespace = fromProc(() => readlinkSync('/proc/self/ns/pid'));
  return { host: hostname(), namespace, pid: process.pid, started: startOf(process.pid) };
}

/** Whether the process is known to have started on this very machine, since it last booted. */
export const isOfThisBoot = ({ started }: ProcessIdentity): boolean =>
  started !== undefined && started.split('/')[0] === startOf(process.pid)?.split('/')[0];

/** Undefined if the process is not one that this one can see. */
export function isRunning({ host, namespace, pid, started }: ProcessIdentity): boolean | undefined {
  const own = ownIdentity();
  if (host !== own.host || namespace !== own.namespace) return undefined;
  try {
    process.kill(pid, 0);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ESRCH') return false;
  }
  const now = startOf(pid);
  return now === undefined || started === undefined ? undefined : now === started;
}
