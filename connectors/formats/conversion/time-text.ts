// How formats of lines print timestamps, on both engines.

import { containsType, isNested, isTimestamp, quoteText } from '../../../core/kit.ts';
import type { Column, FileSettings } from '../../files/write/writer.ts';

/** Spark's own patterns stop at milliseconds. We print the same, unless that would cut a value. */
export function timePatterns(
  { dateFormat, timestampFormat, timestampNTZFormat }: FileSettings,
  fraction: 'SSS' | 'SSSSSS',
) {
  return {
    dateFormat,
    timestampFormat: timestampFormat ?? `yyyy-MM-dd'T'HH:mm:ss.${fraction}XXXXX`,
    timestampNTZFormat: timestampNTZFormat ?? `yyyy-MM-dd'T'HH:mm:ss.${fraction}`,
  };
}

/** DuckDB's SQL that prints values with as many digits of a second as their timestamps need. */
export function withTimePatterns(
  columns: readonly Column[],
  settings: FileSettings,
  print: (chosen: ReturnType<typeof timePatterns>) => string,
): string {
  const timed = columns.filter(({ type }) => containsType(type, isTimestamp));
  const exact = print(timePatterns(settings, 'SSSSSS'));
  if (timed.length === 0 || timed.some(({ type }) => isNested(type))) return exact;
  const finer = timed.map(({ sql }) => `epoch_us(${sql}) % 1000 <> 0`).join(' OR ');
  return `CASE WHEN ${finer} THEN ${exact} ELSE ${print(timePatterns(settings, 'SSS'))} END`;
}

/** Spark's SQL for a timestamp, with as many digits of a second as those of `peers` need. */
export function sparkTimeText({ sql, type }: Column, peers: readonly Column[], settings: FileSettings): string {
  const print = (fraction: 'SSS' | 'SSSSSS') => {
    const { timestampFormat, timestampNTZFormat } = timePatterns(settings, fraction);
    if (type.kind === 'timestamp') return `date_format(${sql}, ${quoteText(timestampFormat)})`;
    // date_format would go through the time zone, and so move a time that the clocks skip.
    const options = `map('timestampNTZFormat', ${quoteText(timestampNTZFormat)})`;
    return `get_json_object(to_json(named_struct('time', ${sql}), ${options}), '$.time')`;
  };
  const timed = peers.filter((peer) => containsType(peer.type, isTimestamp));
  if (timed.some((peer) => isNested(peer.type))) return print('SSSSSS');
  const finer = timed.map((peer) => `extract(SECOND FROM ${peer.sql}) % 0.001 <> 0`).join(' OR ');
  return `CASE WHEN ${finer} THEN ${print('SSSSSS')} ELSE ${print('SSS')} END`;
}
