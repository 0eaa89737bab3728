import type { BackfillOptions, BackfillReport, DayReport, LoadOptions, RunReport } from './api.ts';
import { loadApi } from './flags.ts';
import { log } from './log.ts';
import { formatSeconds } from './progress-display.ts';

interface Backfill extends BackfillOptions, LoadOptions {
  /** Hears of each day that has been published. */
  onPublished(report: RunReport): void;
}

/** Runs a range of days and tells of each. */
export async function runDays(file: string, options: Backfill): Promise<void> {
  const onDay = ({ day, status, run }: DayReport) => {
    log.context = { day };
    if (status === 'pending') log.write({ level: 'info', event: 'day-started' }, `${day}\n`);
    if (status === 'skipped') log.write({ level: 'info', event: 'day-skipped' }, '  Skipped: it has been published.\n');
    if (status === 'succeeded') options.onPublished(run!);
  };
  const onReport = (report: BackfillReport) => {
    options.onReport?.(report);
    tellEnd(report);
  };
  await (await loadApi()).backfill(file, { ...options, onDay, onReport });
}

function tellEnd({ job, status, param, days, seconds }: BackfillReport): void {
  const count = (wanted: DayReport['status']) => days.filter((day) => day.status === wanted).length;
  const [published, skipped] = [count('succeeded'), count('skipped')];
  const tally = `${published} of ${days.length} ${days.length === 1 ? 'day' : 'days'} published, ${skipped} skipped`;
  const failed = days.find((day) => day.status === 'failed');
  const message = failed
    ? `The backfill of ${job} stopped at ${param}=${failed.day}, with ${tally}. To go on, run the same command with --resume.`
    : `The backfill of ${job} succeeded in ${formatSeconds(seconds)}: ${tally}.`;
  if (!failed) log.context = {};
  log.write(
    { level: failed ? 'error' : 'info', event: 'backfill', message, status, published, skipped },
    `${message}\n`,
  );
}
