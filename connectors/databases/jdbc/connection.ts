import { messageOf, RunError } from '../../../core/kit.ts';
import type { SinkOptions } from './options.ts';

type Connection = Pick<SinkOptions, 'url' | 'user' | 'password' | 'driver'>;

export const NEEDS_CLUSTER = "A jdbc: URL other than MySQL's or PostgreSQL's";

/** The options of Spark's `jdbc` format: those of the connection, and those of `more` that are set. */
export function sparkOptions(
  { url, user, password, driver }: Connection,
  more: Readonly<Record<string, string | number | undefined>>,
): Record<string, string> {
  const all = Object.entries({ url, user, password, driver, ...more });
  return Object.fromEntries(all.flatMap(([key, value]) => (value === undefined ? [] : [[key, String(value)]])));
}

/** Without its parameters and its login, where each driver has its own way to hold a password. */
export const shownUrl = (url: string): string =>
  url.replace(/^(jdbc:(?:\w+:)+?(?:\/\/)?)[^?;]*@/i, '$1').replace(/[?;].*|:\w+=.*/s, '');

/** Says what to do, if the failure is that the cluster has no driver. */
export function withMissingDriver(error: unknown, { url, driver }: Connection): unknown {
  const said = messageOf(error);
  if (!said.includes('No suitable driver') && !(driver && said.trim().endsWith(driver))) return error;
  return new RunError(`The cluster has no JDBC driver ${driver ?? `for ${shownUrl(url)}`}.`, {
    hint: 'Start Spark with the driver\'s jar (--jars or --packages), and name its class in "driver".',
    cause: error,
  });
}
