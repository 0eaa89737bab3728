// DuckDB reads only this machine's files. Of a remote one, it is given a copy with holes where the columns and row
// groups lie that a query does not need. The copy's footer leaves out those row groups.

import { JobError, type Schema } from '../../../core/kit.ts';
import { unreadable } from '../../files/read/file-text.ts';
import type { FileRequest } from '../../files/read/reader.ts';
import { type Excerpt, spoolOf } from '../../files/read/spool.ts';
import type { ParquetFooter } from './footer.ts';
import { CHUNK, encodeEnding, FILE, GROUP, MAGIC, METADATA, pagesRange, readEnding } from './layout.ts';
import { mayHoldRows } from './pruning.ts';
import { ThriftReader } from './thrift.ts';

/** Early versions of parquet-mr left the header of a dictionary out of a chunk's size. */
const UNCOUNTED_HEADER = 100;

export interface Wanted extends Pick<FileRequest, 'filters' | 'limit' | 'database'> {
  /** The positions of leaf columns. */
  readonly leaves: ReadonlySet<number>;
  /** The source's, by which the filters name their columns. */
  readonly schema: Schema;
}

/** Gives the path of a copy that has at least what is wanted. */
export async function excerptPath(footer: ParquetFooter, wanted: Wanted, signal: AbortSignal): Promise<string> {
  const { file } = footer;
  const plan = () =>
    planExcerpt(footer, wanted).catch((error: unknown) => {
      throw error instanceof JobError ? error : unreadable(file, error);
    });
  return spoolOf(wanted.database).excerpt(file, plan, signal);
}

async function planExcerpt(described: ParquetFooter, wanted: Wanted): Promise<Excerpt> {
  const { leaves, filters, schema, limit = Infinity } = wanted;
  const ending = await readEnding(described.file, described.length);
  const footerStart = described.file.size - ending.length;
  const footer = new ThriftReader(ending).struct();
  const mayHold = filters.length > 0 ? mayHoldRows(described, ending, filters, schema) : undefined;
  let rows = 0;
  const groups = footer.structs(FILE.rowGroups).filter((group, index) => {
    if (mayHold ? !mayHold[index] : rows >= limit) return false;
    rows += group.integer(GROUP.rows)!;
    return true;
  });
  footer.replaceStructs(FILE.rowGroups, groups);
  footer.replace(FILE.rows, rows);

  const ranges = [{ start: 0, end: MAGIC.length }];
  for (const [leaf, chunk] of groups.flatMap((group) => [...group.structs(GROUP.chunks).entries()])) {
    const metadata = chunk.struct(CHUNK.metadata);
    // Indexes and Bloom filters would lie in holes.
    chunk.remove(...CHUNK.indexes);
    metadata?.remove(...METADATA.otherOffsets);
    if (!metadata || !leaves.has(leaf)) continue;
    const { start, end } = pagesRange(metadata);
    if (!(start >= 0 && start <= end && end <= footerStart)) throw new Error('a column lies outside the file');
    ranges.push({ start, end: Math.min(end + UNCOUNTED_HEADER, footerStart) });
  }
  return { ranges, ending: { start: footerStart, bytes: encodeEnding(footer) } };
}
