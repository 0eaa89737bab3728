import { spawn } from 'node:child_process';

/** How long Spark gets to give its executors back before it is killed, in milliseconds. */
const GRACE = 15_000;

/**
 * The watchdog is a process that starts the command, and stops it once the watchdog's stdin closes. The system closes
 * that pipe however tsspark ends, SIGKILL included. The command gets its own process group, so its children end too.
 */
const WATCHDOG = `
const [scratch, command, ...args] = process.argv.slice(1);
const child = require('node:child_process').spawn(command, args, { detached: true, stdio: ['ignore', 1, 2] });
const send = (signal) => { try { process.kill(-child.pid, signal); } catch {} };
const stop = () => { send('SIGTERM'); setTimeout(send, ${GRACE}, 'SIGKILL'); };
const leave = (code) => {
  send('SIGKILL');
  require('node:fs').rmSync(scratch, { recursive: true, force: true });
  process.exit(code ?? 1);
};
child.on('exit', leave).on('error', (error) => { console.error('Error: ' + error.message); leave(); });
process.stdin.on('close', stop).resume();
for (const signal of ['SIGTERM', 'SIGINT', 'SIGHUP']) process.on(signal, stop);
`;

export interface WatchOptions {
  readonly cwd: string;
  readonly env: Readonly<Record<string, string | undefined>>;
  /** An open file, for the command's output. */
  readonly log: number;
  /** A folder that is deleted when the command ends. */
  readonly scratch: string;
}

export interface WatchedProcess {
  hasEnded(): boolean;
  stop(): Promise<void>;
}

/** Starts a command that cannot outlive this process. */
export function startWatched(command: readonly string[], { cwd, env, log, scratch }: WatchOptions): WatchedProcess {
  // Detached, or Ctrl-C would end the server while the run still needs it to clean up.
  const watchdog = spawn(process.execPath, ['--input-type=commonjs', '-e', WATCHDOG, '--', scratch, ...command], {
    cwd,
    env,
    detached: true,
    stdio: ['pipe', log, log],
  });
  let hasEnded = false;
  const ended = new Promise((resolve) => watchdog.on('exit', resolve).on('error', resolve)).then(() => {
    hasEnded = true;
  });
  return {
    hasEnded: () => hasEnded,
    stop() {
      watchdog.stdin?.destroy();
      return ended;
    },
  };
}
