// Spark writes no header unless it is asked to. Taken for one, the first row of each such file would be lost.

import { RunError } from '../../../core/kit.ts';
import type { DataFile } from '../../files/read/listing.ts';
import { SETTLE_HEADER } from './first-row.ts';
import type { CsvLayout } from './layout.ts';
import type { CsvReading } from './options.ts';

/** Spark names its parts by a UUID, and tsspark does not. */
export const isSparkPart = ({ path }: DataFile): boolean =>
  /\/part-\d+-(?:tid-\d+-)?[\da-f]{8}(?:-[\da-f]{4}){3}-[^/]*$/.test(path);

/** Files of one table share some names. Those that share none most likely start with data. */
export function checkSharedNames(layouts: readonly CsvLayout[], { options }: CsvReading): void {
  const [first, ...others] = layouts;
  if (!first || options.header !== undefined) return;
  const known = new Set(first.names.map((name) => name.toLowerCase()));
  const isShared = (name: string) => known.has(name.toLowerCase());
  const odd = others.find(
    ({ names, isHeaderCertain }) => !names.some(isShared) && !(isHeaderCertain && first.isHeaderCertain),
  );
  if (!odd) return;
  throw new RunError(
    `${first.file.shown} and ${odd.file.shown} share no column name, so they may have no header: ${odd.names.join(', ').slice(0, 200)}`,
    { hint: SETTLE_HEADER },
  );
}

/** Of a lone file of strings, only its name tells that Spark wrote it. */
export function warnOfSparkPart([only, ...others]: readonly CsvLayout[], { options, context }: CsvReading): void {
  if (!only || others.length > 0 || options.header !== undefined || only.isHeaderCertain || !isSparkPart(only.file))
    return;
  context.warn?.(
    `the first row of ${only.file.shown} is taken for a header, though Spark writes none by default. ${SETTLE_HEADER}`,
  );
}
