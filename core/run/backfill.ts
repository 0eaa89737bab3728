import { messageOf, SpecError } from '../errors.ts';
import type { DayRange } from '../spec/day-range.ts';
import type { RunReport } from './report.ts';
import { type RunOptions, runDay } from './run.ts';
import type { Job } from './session.ts';
import { AlreadyPublished } from './state/published-days.ts';

export interface BackfillOptions extends Omit<RunOptions, 'onReport'> {
  /** Skips the days that have been published with the same other parameters. */
  readonly resume?: boolean;
  /** Hears of each day as it begins, when it is `pending`, and as it ends. */
  readonly onDay?: (day: DayReport) => void;
  /** Gets the report however the backfill ends. */
  readonly onReport?: (report: BackfillReport) => void;
}

export interface DayReport {
  readonly day: string;
  /** `skipped` was published before, and `pending` was not reached. */
  readonly status: 'succeeded' | 'failed' | 'skipped' | 'pending';
  readonly run?: RunReport;
}

export interface BackfillReport
  extends Pick<RunReport, 'version' | 'job' | 'status' | 'started' | 'seconds' | 'error'> {
  readonly param: string;
  readonly days: readonly DayReport[];
}

/** The one day of a job that was given no range. */
export function ownDay({ spec }: Job): DayRange {
  const [param] = [...spec.params].find(([, { type }]) => type.kind === 'date') ?? [];
  if (param !== undefined) return { param, days: [spec.paramTexts.get(param)!] };
  throw new SpecError(`${spec.name} has no date parameter, so it has no days to backfill or resume.`, {
    hint: 'Declare one under "params", as in day: {type: date}.',
  });
}

/** Runs and publishes each day in turn. It throws what the first day to fail throws, and the days before it stay. */
export async function backfill(job: Job, range: DayRange, options: BackfillOptions = {}): Promise<BackfillReport> {
  const { param } = range;
  const started = new Date();
  const days = range.days.map((day): DayReport => ({ day, status: 'pending' }));
  const report = (outcome: Pick<BackfillReport, 'status' | 'error'>): BackfillReport => {
    const timing = { started: started.toISOString(), seconds: (Date.now() - started.getTime()) / 1000 };
    const whole: BackfillReport = { version: 1, job: job.spec.name, ...outcome, ...timing, param, days };
    options.onReport?.(whole);
    return whole;
  };

  for (const [index, day] of range.days.entries()) {
    let ran: RunReport | undefined;
    const end = (status: DayReport['status']) => {
      days[index] = { day, status, run: ran };
      options.onDay?.(days[index]);
    };
    const onReport = (each: RunReport) => {
      ran = each;
    };
    try {
      options.signal?.throwIfAborted();
      options.onDay?.({ day, status: 'pending' });
      // The days share one state, which starts over only once.
      const fullRefresh = options.fullRefresh && index === 0;
      const runKey = options.runKey !== undefined && days.length > 1 ? `${options.runKey} ${day}` : options.runKey;
      await runDay(await job.withParams({ [param]: day }), { ...options, fullRefresh, runKey, onReport });
    } catch (error) {
      if (error instanceof AlreadyPublished) {
        end('skipped');
        continue;
      }
      end('failed');
      report({ status: 'failed', error: ran?.error ?? { message: messageOf(error) } });
      throw error;
    }
    end(ran?.publishedBy ? 'skipped' : 'succeeded');
  }
  return report({ status: 'succeeded' });
}
