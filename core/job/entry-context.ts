import type { ConnectorContext } from '../connector/connector.ts';
import type { Diagnostic, Place } from '../errors.ts';

/** What all the sources and sinks of a job are opened with. */
export type JobContext = Omit<ConnectorContext, 'name' | 'warn'> & {
  readonly onWarning?: (warning: Diagnostic) => void;
};

export function entryContext(
  { onWarning, ...context }: JobContext,
  { name, place }: { name: string; place: Place },
): ConnectorContext {
  return { ...context, name, warn: onWarning && ((message) => onWarning({ message: `Warning: ${message}`, place })) };
}
