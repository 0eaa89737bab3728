import { JobError, messageOf, RunError } from '../../../core/kit.ts';
import { noteAnswer, TransientError } from '../../http/retry.ts';
import { Denied, TableExists, TableMissing } from '../base/connection.ts';
import type { Endpoint } from './endpoint.ts';

/** The fields of the server's ErrorResponse. For a fault of the network, `code` is the system's. */
export interface Fault {
  readonly code?: string;
  readonly severity?: string;
  readonly detail?: string;
  readonly hint?: string;
  readonly where?: string;
}

/** A lost link, too many connections, a shutdown or a start, an idle session, a deadlock, a conflict, a lock wait. */
const TRANSIENT_STATES = /^(?:0800[0-7]|53300|57P0[1235]|25P03|40001|40P01|55P03)$/;
const TRANSIENT_CODES = /^(?:ECONN\w+|EPIPE|ETIMEDOUT|E\w+UNREACH|EAI_AGAIN)$/;
const KINDS: Readonly<Record<string, typeof RunError>> = { '42P01': TableMissing, '42P07': TableExists, 42501: Denied };
const HINTS: Readonly<Record<string, string>> = {
  '28P01': 'Check "user" and "password".',
  '42P01': `A name keeps its capitals only in double quotes, as in table: '"Users"'. One outside the search path needs its schema.`,
  42501:
    'A source needs SELECT. A sink needs CREATE on the schema, and SELECT, INSERT, UPDATE and DELETE on the table.',
};

/** What lies behind a failure of a connection. */
export function faultOf(error: unknown): Fault {
  return error instanceof JobError ? faultOf(error.cause) : (error ?? {});
}

export function explained(cause: unknown, { location, table, patience }: Endpoint): JobError {
  if (cause instanceof JobError) return cause;
  const { code = '', severity, detail, hint = HINTS[code], where = '' } = faultOf(cause);
  if (severity) noteAnswer(patience.server);
  const said = [messageOf(cause) || code, detail]
    .flatMap((part) => part?.replace(/\.?$/, '.') ?? [])
    .join(' ')
    .replace(/_tsspark_\w+_(?:rows|sealed)/g, () => table ?? 'staging');
  if (TRANSIENT_STATES.test(code) || TRANSIENT_CODES.test(code) || said.startsWith('Connection terminated'))
    return new TransientError(`${location}: ${said}`, { cause });

  const [, column, value = 'NULL'] = /^COPY \w+, line \d+, column (.+?): (?:(".*")|null input)$/ms.exec(where) ?? [];
  if (column === undefined) return new (KINDS[code] ?? RunError)(`${location}: ${said}`, { hint, cause });
  return new RunError(`${location} cannot hold the value ${value} in the column "${column}": ${said}`, { hint, cause });
}
