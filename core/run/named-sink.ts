import type { Sink, TargetSink } from '../connector/sink.ts';
import { JobError, type Place, placed, RunError } from '../errors.ts';

export interface NamedSink<Kind extends Sink = TargetSink> {
  readonly name: string;
  readonly sink: Kind;
  readonly place?: Place;
}

export function withHint(error: unknown, hint: string): unknown {
  if (error instanceof JobError)
    error.rewrite((fault) => ({ ...fault, hint: [fault.hint, hint].filter(Boolean).join(' ') }));
  return error;
}

/** Gives the sink's place to a failure that has none. */
export async function atSink<Result>({ name, place }: NamedSink<Sink>, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof Error && 'syscall' in error)
      throw new RunError(`Sink ${name} failed: ${error.message}`, { place, cause: error });
    throw placed(error, place);
  }
}
