import { print } from '../../core/standard-output.ts';
import type { RunRecord } from '../api.ts';
import { choiceFlag, command, historyFlags, jobFile, loadApi, printFlags } from '../flags.ts';
import { formatRows, formatSeconds } from '../progress-display.ts';
import { formatInstant, shorten, summaryOf } from '../run-summary.ts';
import { type Style, styleFor } from '../style.ts';
import { textTable } from '../text-table.ts';

const TABLE_ROWS = 20;
const COLOURS = { succeeded: 'green', failed: 'red', killed: 'yellow', running: 'cyan' } as const;

export const history = command({
  command: 'history <job>',
  describe: 'List the runs of a job, newest first',
  builder: (yargs) =>
    yargs.positional('job', jobFile).options({
      ...historyFlags,
      format: choiceFlag('How to print the runs', ['table', 'json']),
      batches: { type: 'boolean', describe: 'List the batches of a stream in place of its runs' },
      limit: { ...printFlags.limit, describe: `The most runs to print. Default: ${TABLE_ROWS} in a table, else all` },
    }),
  async handler({ job, param, stateDir, format, batches, limit = format === 'table' ? TABLE_ROWS : Infinity }) {
    const tell = (message: string) => process.stderr.write(`${message}\n`);
    const recorded = await (await loadApi()).history(job, { params: param, stateDir });

    async function list<Item>(
      [one, many]: string[],
      all: Iterable<Item> | AsyncIterable<Item>,
      table: (items: Item[], style: Style) => string,
    ) {
      const items = [];
      for await (const item of all) {
        if (items.length === limit) {
          if (format === 'table') tell(`These are the last ${limit} ${many}. --limit shows more.`);
          break;
        }
        items.push(item);
      }
      if (format === 'json') await print(`${JSON.stringify(items, null, 2)}\n`);
      else if (items.length > 0) await print(table(items, styleFor(process.stdout)));
      else if (limit > 0) tell(`No ${one} of ${recorded.job} is recorded in ${recorded.stateFolder}.`);
    }

    if (batches) await list(['batch', 'batches'], batchesOf(recorded.runs(tell)), batchTable);
    else await list(['run', 'runs'], recorded.runs(tell), runTable);
  },
});

type BatchRecord = NonNullable<RunRecord['stream']>['recent'][number] & Pick<RunRecord, 'runId'>;

async function* batchesOf(runs: Iterable<RunRecord> | AsyncIterable<RunRecord>): AsyncGenerator<BatchRecord> {
  for await (const { runId, stream } of runs)
    for (const batch of stream?.recent.toReversed() ?? []) yield { ...batch, runId };
}

function runTable(runs: readonly RunRecord[], style: Style): string {
  const rows = runs
    .map(summaryOf)
    .map(({ started, status, seconds, rows, batches, runId, params, error = '' }) => [
      formatInstant(started),
      status,
      formatSeconds(seconds),
      (rows === undefined ? '' : formatRows(rows)) +
        (batches === undefined ? '' : ` in ${batches.toLocaleString('en')} ${batches === 1 ? 'batch' : 'batches'}`),
      runId,
      shorten(listed(params), 60),
      shorten(error, 80),
    ]);
  const titles = ['started (UTC)', 'status', 'time', 'published', 'run', 'parameters', 'error'];
  return textTable(titles, rows, [2, 3], style, (cells, row) =>
    cells.with(1, style[COLOURS[runs[row]!.status]](cells[1]!)),
  );
}

function batchTable(batches: readonly BatchRecord[], style: Style): string {
  const rows = batches.map(({ started, id, seconds, runId, sinks }) => [
    formatInstant(started),
    String(id),
    formatSeconds(seconds),
    runId,
    shorten(listed(sinks), 80),
  ]);
  return textTable(['started (UTC)', 'batch', 'time', 'run', 'rows'], rows, [1, 2], style);
}

const listed = (values: Readonly<Record<string, string | number>>): string =>
  Object.entries(values)
    .map(([name, value]) => `${name}=${value}`)
    .join(' ');
