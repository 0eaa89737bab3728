import { QueryFailure } from '../../connector/faults.ts';
import { type Diagnostic, JobError, messageOf, RunError } from '../../errors.ts';
import type { Origin } from '../../sql/expression.ts';
import { ansiHint, type Mode } from '../../sql/non-ansi.ts';
import { nativeFailure } from './native-errors.ts';

interface Site {
  readonly errorClass?: string;
  readonly origin?: Origin;
  readonly hint?: string;
  /** Thrown by JavaScript that DuckDB called. */
  readonly thrown?: JobError;
}

/** Only text survives a trip through DuckDB, so an error carries a number that leads back to its class and place. */
export class Failures {
  readonly #sites: Site[] = [];

  constructor(private readonly mode: Mode) {}

  /** The start of the message of an error raised at this site. */
  tag(site: Site): string {
    return `tsspark#${this.#sites.push(site) - 1}#`;
  }

  /** The message under which a JavaScript error passes through DuckDB. */
  carry(error: unknown): string {
    return this.tag(error instanceof JobError ? { thrown: error } : {}) + messageOf(error);
  }

  translate(cause: unknown): JobError {
    const text = messageOf(cause).replace(/\n+LINE \d+:[\s\S]*$/, '');
    const tagged = /^[\w ]+ Error: tsspark#(\d+)#([\s\S]*)/.exec(text);
    const site = tagged && this.#sites[Number(tagged[1])];
    if (!site) return nativeFailure(text, cause, this.mode);
    const { thrown, errorClass, origin, hint } = site;
    const hinted = (fault: Diagnostic) => ({ ...fault, hint: fault.hint ?? ansiHint(fault.errorClass, this.mode) });
    if (thrown)
      return thrown instanceof RunError ? new QueryFailure(thrown.diagnostics.map(hinted), { cause }) : thrown;
    return new QueryFailure(tagged[2]!, { errorClass: errorClass || undefined, place: origin?.(), hint, cause });
  }
}
