import type { RunRecord } from '../api.ts';
import { choiceFlag, command, jobFile, loadApi, printFlags, stateFlags } from '../flags.ts';
import { formatRows, formatSeconds } from '../progress-display.ts';
import { formatInstant, shorten, summaryOf } from '../run-summary.ts';
import { type Style, styleFor } from '../style.ts';

const TABLE_ROWS = 20;
const COLOURS = { succeeded: 'green', failed: 'red', killed: 'yellow', running: 'cyan' } as const;

export const history = command({
  command: 'history <job>',
  describe: 'List the runs of a job, newest first',
  builder: (yargs) =>
    yargs.positional('job', jobFile).options({
      ...stateFlags,
      format: choiceFlag('How to print the runs', ['table', 'json']),
      batches: { type: 'boolean', describe: 'List the batches of a stream in place of its runs' },
      limit: { ...printFlags.limit, describe: `The most runs to print. Default: ${TABLE_ROWS} in a table, else all` },
    }),
  async handler({ job, stateDir, format, batches, limit = format === 'table' ? TABLE_ROWS : Infinity }) {
    const tell = (message: string) => process.stderr.write(`${message}\n`);
    const recorded = (await loadApi()).history(job, { stateDir });

    function print<Item>([one, many]: string[], all: Iterable<Item>, table: (items: Item[], style: Style) => string) {
      const items = [];
      for (const item of all) {
        if (items.length === limit) {
          if (format === 'table') tell(`These are the last ${limit} ${many}. --limit shows more.`);
          break;
        }
        items.push(item);
      }
      if (format === 'json') process.stdout.write(`${JSON.stringify(items, null, 2)}\n`);
      else if (items.length > 0) process.stdout.write(table(items, styleFor(process.stdout)));
      else if (limit > 0) tell(`No ${one} of ${recorded.job} is recorded in ${recorded.stateFolder}.`);
    }

    if (batches) print(['batch', 'batches'], batchesOf(recorded.runs(tell)), batchTable);
    else print(['run', 'runs'], recorded.runs(tell), runTable);
  },
});

type BatchRecord = NonNullable<RunRecord['stream']>['recent'][number] & Pick<RunRecord, 'runId'>;

function* batchesOf(runs: Iterable<RunRecord>): Generator<BatchRecord> {
  for (const { runId, stream } of runs)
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
  return table(titles, rows, [2, 3], style, (cells, row) =>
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
  return table(['started (UTC)', 'batch', 'time', 'run', 'rows'], rows, [1, 2], style);
}

const listed = (values: Readonly<Record<string, string | number>>): string =>
  Object.entries(values)
    .map(([name, value]) => `${name}=${value}`)
    .join(' ');

/** The columns of `numbers` are set to the right. A row is painted once it is padded. */
function table(
  titles: readonly string[],
  rows: readonly (readonly string[])[],
  numbers: readonly number[],
  style: Style,
  paint = (cells: string[], _row: number) => cells,
): string {
  const widths = titles.map((title, column) =>
    rows.reduce((widest, row) => Math.max(widest, row[column]!.length), title.length),
  );
  const padded = (row: readonly string[]) =>
    row.map((cell, column) => cell[numbers.includes(column) ? 'padStart' : 'padEnd'](widths[column]!));
  const line = (cells: readonly string[]) => cells.join('  ').trimEnd();
  const lines = [style.dim(line(padded(titles))), ...rows.map((row, index) => line(paint(padded(row), index)))];
  return `${lines.join('\n')}\n`;
}
