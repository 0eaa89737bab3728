import { readBytes } from '../../files/read/file-text.ts';
import { type CsvLayout, CsvRows } from './layout.ts';
import { isSparkPart } from './missing-header.ts';
import type { CsvReading } from './options.ts';

/**
 * Within quotes, Spark writes a backslash twice, and one before a quote. The second soon breaks our grammar, and is then
 * named. The first does not, so it is looked for in files that have Spark's names.
 */
export async function warnOfBackslashes(layout: CsvLayout, reading: CsvReading): Promise<void> {
  const { options, context } = reading;
  const { file, dialect } = layout;
  if (options.escape !== undefined || !dialect.quote || !context.warn || !isSparkPart(file)) return;
  let hasBackslash = false;
  for await (const bytes of readBytes(file, context.signal)) {
    hasBackslash = bytes.includes('\\');
    if (hasBackslash) break;
  }
  if (!hasBackslash) return;
  const wasQuoted = (text: string) => text.includes(dialect.separator) || /[\r\n]/.test(text);
  for await (const rows of new CsvRows(layout, reading)) {
    const row = rows.find(({ fields }) => fields.some((text) => text?.includes('\\\\') && wasQuoted(text)));
    if (!row) continue;
    const settle = `Set \`escape: \\\` to read it as one, or \`escape: '${dialect.quote}'\` to keep both.`;
    return context.warn(
      `${file.shown}, line ${row.line}: a backslash stands twice within quotes, as Spark writes one by default. ${settle}`,
    );
  }
}
