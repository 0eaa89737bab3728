// Readers skip files by these figures, so a bound is left out wherever it might not hold.

import { type ColumnMetaData, parquetMetadataAsync } from 'hyparquet';
import { type DataType, isFloating, isIntegral, isTimestamp, type Schema } from '../../../core/kit.ts';
import type { DataFile } from '../../files/read/listing.ts';
import { RAW_BOUNDS } from '../../formats/parquet/flaws.ts';
import { slicedFile } from '../../formats/parquet/layout.ts';
import type { Properties } from '../log/actions.ts';

/** A value that is not nested, and lies in no array or map. */
export interface Leaf {
  readonly path: readonly string[];
  readonly type: DataType;
}

type Side = 'least' | 'greatest';
type Bound = number | bigint | Buffer;

/** In characters. */
const LONGEST_TEXT = 32;
const LAST_CHARACTER = '\u{10FFFF}';

const leavesOf = (fields: Schema, way: readonly string[] = []): Leaf[] =>
  fields.flatMap(({ name, type }) =>
    type.kind === 'struct' ? leavesOf(type.fields, [...way, name]) : [{ path: [...way, name], type }],
  );

/** Those of the stored columns for which the table wants statistics. */
export function indexedLeaves(stored: Schema, configuration: Properties): Leaf[] {
  const leaves = leavesOf(stored);
  const named = configuration['delta.dataSkippingStatsColumns']?.toLowerCase().replace(/[`\s]/g, '').split(',');
  if (named)
    return leaves.filter(({ path }) => named.some((name) => `${path.join('.').toLowerCase()}.`.startsWith(`${name}.`)));
  const count = Number(configuration['delta.dataSkippingNumIndexedCols'] ?? 32);
  return count >= 0 ? leaves.slice(0, count) : leaves;
}

/** The `stats` of an `add`, from the footer of its Parquet file. */
export async function readStatistics(file: DataFile, leaves: readonly Leaf[]): Promise<string> {
  const options = { initialFetchSize: 64 * 1024, geoparquet: false, parsers: RAW_BOUNDS };
  const footer = await parquetMetadataAsync(slicedFile(file), options);
  const chunksOf = new Map<string, ColumnMetaData[]>();
  for (const { meta_data: chunk } of footer.row_groups.flatMap(({ columns }) => columns)) {
    const key = chunk!.path_in_schema.join('\0');
    chunksOf.get(key)?.push(chunk!) ?? chunksOf.set(key, [chunk!]);
  }
  const [least, greatest, nulls] = [new Figures(), new Figures(), new Figures()];
  for (const { path, type } of leaves) {
    const chunks = chunksOf.get(path.join('\0'));
    if (!chunks || chunks.some(({ statistics }) => statistics?.null_count === undefined)) continue;
    nulls.set(path, String(chunks.reduce((sum, { statistics }) => sum + statistics!.null_count!, 0n)));
    const filled = chunks.filter(({ statistics, num_values }) => statistics!.null_count !== num_values);
    const [low, high] = [boundOf(filled, type, 'least'), boundOf(filled, type, 'greatest')];
    if (low === undefined || high === undefined) continue;
    least.set(path, low);
    greatest.set(path, high);
  }
  return `{"numRecords":${footer.num_rows},"minValues":${least},"maxValues":${greatest},"nullCount":${nulls}}`;
}

/** As JSON. */
function boundOf(chunks: readonly ColumnMetaData[], type: DataType, side: Side): string | undefined {
  const bounds: unknown[] = chunks.map(({ statistics }) => statistics![side === 'least' ? 'min_value' : 'max_value']);
  if (bounds.length === 0 || !bounds.every(isBound)) return undefined;
  const isBelow = (a: Bound, b: Bound) =>
    Buffer.isBuffer(a) ? a.compare(b as Buffer) < 0 : a < (b as number | bigint);
  const bound = bounds.reduce((best, each) => (isBelow(each, best) === (side === 'least') ? each : best));
  if (Buffer.isBuffer(bound)) return type.kind === 'string' ? textBound(bound, side) : undefined;
  if (isIntegral(type) || isFloating(type)) return Object.is(bound, -0) ? '-0.0' : String(bound);
  // The footer's reader gives a decimal as a double, which is exact up to 15 digits.
  if (type.kind === 'decimal')
    return Math.abs(Number(bound)) * 10 ** type.scale < 1e15 && type.scale <= 15
      ? Number(bound).toFixed(type.scale)
      : undefined;
  if (type.kind === 'date') return timeBound(Number(bound) * 864e5, 'yyyy-mm-dd'.length);
  if (!isTimestamp(type)) return undefined;
  // The log has milliseconds, so both bounds are rounded outwards.
  const micros = BigInt(bound) + (side === 'greatest' ? 999n : 0n);
  const milliseconds = Number((micros - (((micros % 1000n) + 1000n) % 1000n)) / 1000n);
  return timeBound(milliseconds, type.kind === 'timestamp' ? undefined : -1);
}

const isBound = (value: unknown): value is Bound =>
  Number.isFinite(value) || typeof value === 'bigint' || Buffer.isBuffer(value);

/** Readers differ on years that do not have four digits. */
function timeBound(milliseconds: number, end: number | undefined): string | undefined {
  const time = new Date(milliseconds);
  const year = time.getUTCFullYear();
  return year >= 1 && year <= 9999 ? `"${time.toISOString().slice(0, end)}"` : undefined;
}

/** The start of a long text is no greater than it, and with the last of all characters after it, no less. */
function textBound(bytes: Buffer, side: Side): string | undefined {
  const characters = [...bytes.toString()];
  const kept = characters.slice(0, LONGEST_TEXT).join('');
  // Bytes that are not UTF-8 have no place in JSON.
  if (!bytes.subarray(0, Buffer.byteLength(kept)).equals(Buffer.from(kept))) return undefined;
  if (side === 'least' || characters.length <= LONGEST_TEXT) return JSON.stringify(kept);
  return Buffer.from(kept + LAST_CHARACTER).compare(bytes) > 0 ? JSON.stringify(kept + LAST_CHARACTER) : undefined;
}

/** A JSON object whose values are already text, since `JSON.stringify` cannot print 64 bits. */
class Figures {
  readonly #members = new Map<string, string | Figures>();

  set([name, ...rest]: readonly string[], json: string): void {
    if (!this.#members.has(name!)) this.#members.set(name!, rest.length > 0 ? new Figures() : json);
    const member = this.#members.get(name!);
    if (member instanceof Figures) member.set(rest, json);
  }

  toString(): string {
    return `{${[...this.#members].map(([name, value]) => `${JSON.stringify(name)}:${value}`).join(',')}}`;
  }
}
