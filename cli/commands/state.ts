import { print } from '../../core/standard-output.ts';
import type { JobState } from '../api.ts';
import {
  assignments,
  choiceFlag,
  command,
  engineOptions,
  jobFile,
  jobFlags,
  listFlag,
  loadApi,
  stateFlags,
} from '../flags.ts';
import { log } from '../log.ts';
import { styleFor } from '../style.ts';
import { textTable } from '../text-table.ts';

export const state = command({
  command: 'state <job>',
  describe: 'Print or change what the next run of a job counts as done',
  builder: (yargs) =>
    yargs.positional('job', jobFile).options({
      ...jobFlags,
      ...stateFlags,
      format: choiceFlag('How to print the state', ['table', 'json']),
      reset: listFlag('Read this source from the start'),
      set: {
        ...listFlag('Read only the rows above a value: SOURCE=VALUE'),
        coerce: assignments('--set takes SOURCE=VALUE'),
      },
      adopt: { type: 'boolean', describe: 'Go on with state that another spec, or other data, has left' },
    }),
  async handler(flags) {
    const { job: file, param: params, stateDir, reset, set, adopt } = flags;
    const api = await loadApi();
    if (reset || set || adopt) {
      const options = { ...engineOptions(flags), onProgress: log.progress() };
      await api.changeState(await api.load(file, { params, conf: flags.conf }), { reset, set, adopt }, options);
    }
    const found = await api.state(file, { params, stateDir });
    const text = flags.format === 'json' ? `${JSON.stringify(found, null, 2)}\n` : described(found);
    if (text) await print(text);
    else process.stderr.write(`No state of ${found.job} is kept in ${found.stateFolder}.\n`);
  },
});

function described({ sources, days, runKeys }: JobState): string {
  const rows = [
    ...Object.entries(sources).map(([name, { column, cursor = 'no value yet', files, tableVersion }]) => {
      if (tableVersion !== undefined) return [`source ${name}`, 'by commits', `version ${tableVersion}`];
      return files === undefined
        ? [`source ${name}`, `by ${column}`, cursor]
        : [`source ${name}`, 'by files', `${files} read`];
    }),
    ...days.map(({ param = '', others = {}, days }) => [
      `days ${param}`,
      Object.entries(others)
        .map((pair) => pair.join('='))
        .join(' '),
      days.join(', '),
    ]),
    ...(runKeys > 0 ? [['run keys', '', String(runKeys)]] : []),
  ];
  return rows.length > 0 ? textTable(['state of', 'kept', 'published'], rows, [], styleFor(process.stdout)) : '';
}
