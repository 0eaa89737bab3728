import { TransientError } from '../http/index.ts';
import { type Bytes, fromBase64, showBytes, toBase64 } from './bytes.ts';
import type { Gateway, WireRow } from './gateway.ts';
import type { KeyRange } from './key-ranges.ts';
import type { Selection } from './selection.ts';
import { statelessPages } from './stateless-scan.ts';

const FIRST_PAGE_CELLS = 64;
const MOST_PAGE_CELLS = 10_000;
const PAGE_BYTES = 4 * 2 ** 20;

/**
 * Gives each row of the range once, whole and in order.
 *
 * Pages count cells, so the last row seen may be unfinished, and is held back. Asking for a page moves the cursor, so
 * after a fault a new scanner starts at that row. The gateway also reports some faults as the end of the scan, so the
 * end is believed only when a new scanner ends at the same row.
 */
export async function* scanRows(gateway: Gateway, range: KeyRange, selection: Selection): AsyncGenerator<WireRow[]> {
  const backoff = gateway.backoff();
  /** The key of the row that is held back. */
  let resumeAt: Bytes | undefined;
  let confirming = false;
  for (;;) {
    let last: WireRow | undefined;
    let advanced = false;
    try {
      for await (const page of pages(gateway, { ...range, start: resumeAt ?? range.start }, selection)) {
        const rows = last ? [last] : [];
        for (const row of page) {
          if (rows.at(-1)?.key === row.key) rows.at(-1)!.Cell.push(...row.Cell);
          else rows.push(row);
        }
        last = rows.pop();
        resumeAt = last ? fromBase64(last.key) : resumeAt;
        if (rows.length === 0) continue;
        [advanced, confirming] = [true, false];
        backoff.progressed();
        yield rows;
      }
      if (!last && resumeAt !== undefined) await requireGone(gateway, resumeAt, selection);
      if (confirming && !advanced) {
        if (last) yield [last];
        return;
      }
      confirming = true;
    } catch (failure) {
      await backoff.after(failure);
    }
  }
}

/** A scanner that misses a row seen before has ended falsely, unless the row was deleted meanwhile. */
async function requireGone(gateway: Gateway, key: Bytes, { cells }: Selection): Promise<void> {
  const present = (await gateway.cellsIn([key])).get(key) ?? [];
  if (!present.some((cell) => cells.length === 0 || cells.includes(cell))) return;
  throw new TransientError(`The scan of ${gateway.endpoint.location} ended early, at the row ${showBytes(key)}.`, {
    hint: "The gateway's log has the cause.",
  });
}

/** The pages of one scanner, with no second try. */
async function* pages(gateway: Gateway, { start, stop }: KeyRange, selection: Selection): AsyncGenerator<WireRow[]> {
  const { cells, startTime, endTime } = selection;
  const purpose = 'scan';
  // The first page reaches past the first row, so each scanner that answers at all makes progress.
  const fewest = cells.length + 1;
  let size = Math.max(FIRST_PAGE_CELLS, fewest);
  const body = {
    startRow: toBase64(start),
    endRow: stop && toBase64(stop),
    column: cells.map(toBase64),
    filter: filterOf(selection),
    startTime,
    endTime,
    batch: size,
    maxVersions: 1,
    cacheBlocks: false,
  };
  const { status, location } = await gateway.call(`${gateway.path}/scanner`, {
    purpose,
    method: 'POST',
    body,
    allowed: [403],
  });
  // If it is this user who is refused, the other scan says so.
  if (status === 403) return yield* statelessPages(gateway, { start, stop }, selection);
  // Behind a proxy, the host in the location is not ours to reach.
  const id = location?.match(/\/scanner\/(\w+)$/)?.[1];
  if (!id) throw new TransientError(`The gateway opened no scanner on ${gateway.endpoint.location}.`);
  const scanner = `${gateway.path}/scanner/${id}`;
  try {
    for (;;) {
      const answer = await gateway.call(`${scanner}?c=${size}`, { purpose, allowed: [404, 410] });
      if (answer.status === 204) return;
      if (answer.status >= 400)
        throw new TransientError(
          `The scanner on ${gateway.endpoint.location} expired, or its table is gone or disabled.`,
        );
      yield gateway.listIn<WireRow>(answer, 'Row');
      const fitting = Math.floor((size * PAGE_BYTES) / answer.text.length);
      size = Math.max(fewest, Math.min(fitting, 8 * size, MOST_PAGE_CELLS));
    }
  } finally {
    // One that cannot be closed expires.
    await gateway.call(scanner, { purpose, method: 'DELETE' }).catch(() => {});
  }
}

/** The gateway takes a filter as JSON inside a string. */
function filterOf({ cells, withValues }: Selection): string | undefined {
  if (withValues) return undefined;
  const filters = [...(cells.length === 0 ? [{ type: 'FirstKeyOnlyFilter' }] : []), { type: 'KeyOnlyFilter' }];
  return JSON.stringify({ type: 'FilterList', op: 'MUST_PASS_ALL', filters });
}
