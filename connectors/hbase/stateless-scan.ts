// A read-only gateway opens no scanner. Its other scan is one GET, which takes keys and columns only as text.

import { TransientError } from '../http/index.ts';
import { type Bytes, fromBase64 } from './bytes.ts';
import type { Gateway, WireRow } from './gateway.ts';
import type { KeyRange } from './key-ranges.ts';
import type { Selection } from './selection.ts';

const ROW_START = '{"key":';

const plainStart = (key: Bytes) => /^[ -~]*/.exec(key)![0];

/** A range of text keys that holds the given one. */
function widened({ start, stop }: KeyRange): Record<string, string> {
  const startrow = plainStart(start) + (start.charCodeAt(plainStart(start).length) > 0x7e ? '\x7f' : '');
  const before = plainStart(stop ?? '');
  const endrow =
    before === stop || !before
      ? before
      : before.slice(0, -1) + String.fromCharCode(before.charCodeAt(before.length - 1) + 1);
  return { startrow, endrow };
}

function queryOf(range: KeyRange, { cells, withValues, startTime, endTime }: Selection): URLSearchParams {
  const filter = withValues ? '' : `${cells.length === 0 ? 'FirstKeyOnlyFilter() AND ' : ''}KeyOnlyFilter()`;
  const given = {
    ...widened(range),
    filter,
    starttime: startTime,
    endtime: endTime,
    maxversions: 1,
    cacheblocks: 'false',
  };
  // The gateway trims a column's name, so for an unusual one it is asked for the whole family.
  const isPlain = (cell: Bytes) => /^[!-~]*[^:]$/.test(cell) && !/[^!-~]|,/.test(cell);
  const familyOf = (cell: Bytes) => cell.split(':')[0]!;
  const whole = new Set(cells.filter((cell) => !isPlain(cell)).map(familyOf));
  const columns = [...whole, ...cells.filter((cell) => !whole.has(familyOf(cell)))];
  return new URLSearchParams([
    ...Object.entries(given).flatMap(([name, value]): [string, string][] => (value ? [[name, String(value)]] : [])),
    ...columns.map((column): [string, string] => ['column', column]),
  ]);
}

/** The rows of one such scan as they arrive, with no second try. */
export async function* statelessPages(
  gateway: Gateway,
  range: KeyRange,
  selection: Selection,
): AsyncGenerator<WireRow[]> {
  const { start, stop } = range;
  const wanted = new Set(selection.cells);
  const response = await gateway.open(`${gateway.path}/*?${queryOf(range, selection)}`, { purpose: 'scan' });
  for await (const rows of rowsIn(response.chunks(), gateway)) {
    const keyed = rows.map((row) => ({ row, key: fromBase64(row.key) }));
    const within = keyed.filter(({ key }) => key >= start && (stop === undefined || key < stop));
    yield within
      .map(({ row }) => ({
        ...row,
        Cell: row.Cell.filter(({ column }) => wanted.size === 0 || wanted.has(fromBase64(column))),
      }))
      .filter(({ Cell }) => Cell.length > 0);
    if (stop !== undefined && keyed.some(({ key }) => key >= stop)) return;
  }
}

/** All else in the answer is base64 or digits, so the start of a row cannot be mistaken. */
async function* rowsIn(chunks: AsyncIterable<Buffer>, gateway: Gateway): AsyncGenerator<WireRow[]> {
  const parsed = (text: string) => gateway.listIn<WireRow>({ status: 200, text }, 'Row');
  let held = '';
  for await (const chunk of chunks) {
    const searched = Math.max(0, held.length - ROW_START.length);
    held += chunk.toString('latin1');
    const last = held.slice(searched).lastIndexOf(`,${ROW_START}`);
    if (last < 0) continue;
    yield parsed(`${held.slice(0, searched + last)}]}`);
    held = `{"Row":[${held.slice(searched + last + 1)}`;
  }
  if (!held.endsWith('}')) throw new TransientError(`The scan of ${gateway.endpoint.location} was cut short.`);
  yield parsed(held);
}
