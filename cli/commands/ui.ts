import { once } from 'node:events';
import { print } from '../../core/standard-output.ts';
import { command, historyFlags, jobFile, loadApi, textFlag } from '../flags.ts';
import { cancelOnSignals } from '../signals.ts';

export const ui = command({
  command: 'ui <job>',
  describe: 'Show the runs of a job in a browser',
  builder: (yargs) =>
    yargs.positional('job', jobFile).options({
      ...historyFlags,
      port: { ...textFlag('The port to serve on, at 127.0.0.1. Default: a free one'), coerce: portNumber },
    }),
  async handler({ job, param, stateDir, port = 0 }) {
    const [api, { serve }] = await Promise.all([loadApi(), import('../ui/server.ts')]);
    const history = await api.history(job, { params: param, stateDir });
    const { url, server } = await serve(history, port);
    const stopped = once(cancelOnSignals(), 'abort');
    process.stderr.write(`Serving the runs of ${history.job}. Ctrl+C stops.\n`);
    await print(`${url}\n`);
    await stopped;
    server.close().closeAllConnections();
  },
});

function portNumber(given: string | string[]): number {
  const text = [given].flat().at(-1)!;
  if (!/^\d+$/.test(text) || Number(text) > 65_535)
    throw new Error(`--port takes a number up to 65535, not "${text}".`);
  return Number(text);
}
