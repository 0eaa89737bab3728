// What DuckDB would get wrong about a column if it took the file at its word.

import type { ColumnChunk, FileMetaData, SchemaElement } from 'hyparquet';
import { type DataType, FIRST_GREGORIAN_DAY, FIRST_SETTLED_INSTANT, isFloating } from '../../../core/kit.ts';

export interface Flaws {
  /** Its least and greatest values were not found in the order of its type. */
  readonly misordered?: true;
  /** Its greatest value may leave out NaN, which is greater than any. */
  readonly hidesNaN?: true;
  /** It may hold values so old that they need to be moved from Spark 2's calendar. The zone is the writer's. */
  readonly julian?: { readonly zone?: string };
  readonly int96?: true;
}

/** The bounds of dates and timestamps are wanted as days and microseconds. */
export const PLAIN_BOUNDS = {
  dateFromDays: (days: number) => days,
  timestampFromMilliseconds: (milliseconds: bigint) => milliseconds * 1000n,
  timestampFromMicroseconds: (microseconds: bigint) => microseconds,
};

/** A bound may be cut within a character, so it stays as bytes. */
export const RAW_BOUNDS = { ...PLAIN_BOUNDS, stringFromBytes: (bytes: Uint8Array) => Buffer.from(bytes) };

export const entryOf = (metadata: FileMetaData, wanted: string) =>
  metadata.key_value_metadata?.find(({ key }) => key === wanted);

/** Undefined for a column that has none. */
export function flawsOf(
  element: SchemaElement,
  type: DataType,
  chunks: readonly ColumnChunk[],
  metadata: FileMetaData,
): Flaws | undefined {
  const writer = metadata.created_by ?? '';
  const zone = entryOf(metadata, 'org.apache.spark.timeZone')?.value;
  const flaws: Flaws = {
    ...(chunks.some((chunk) => isMisordered(element, type, chunk, writer)) && { misordered: true }),
    ...(isFloating(type) && !showsNaN(writer) && { hidesNaN: true }),
    ...(countsJulianDays(element, metadata) && mayBeAncient(element, type, chunks) && { julian: { zone } }),
    ...(element.type === 'INT96' && { int96: true }),
  };
  return Object.keys(flaws).length > 0 ? flaws : undefined;
}

/** The first version of the bounds, `min` and `max`, compared numbers and bytes alike as signed. */
function isMisordered(element: SchemaElement, type: DataType, chunk: ColumnChunk, writer: string): boolean {
  const { min, max, min_value: least, max_value: greatest } = chunk.meta_data?.statistics ?? {};
  if ((least ?? greatest ?? min ?? max) === undefined) return false;
  if (element.type === 'INT96') return true;
  const isBytes = element.type === 'BYTE_ARRAY' || element.type === 'FIXED_LEN_BYTE_ARRAY';
  // Arrow compared the bytes of decimals wrongly until its version 4, when it took another name here.
  if (isBytes && type.kind === 'decimal' && writer.startsWith('parquet-cpp version')) return true;
  const { logical_type: logical, converted_type: converted } = element;
  const isUnsigned = logical?.type === 'INTEGER' ? !logical.isSigned : !!converted?.startsWith('UINT_');
  return (isBytes || isUnsigned) && ((least ?? min) !== least || (greatest ?? max) !== greatest);
}

/** Parquet tells writers to leave NaN out of the bounds. These state NaN, or no bounds, for a chunk that has one. */
function showsNaN(writer: string): boolean {
  const [, name, major, minor] = /^(parquet-mr|DuckDB) version v?(\d+)\.(\d+)/.exec(writer) ?? [];
  const version = Number(major) * 100 + Number(minor);
  return name === 'DuckDB' ? version >= 105 : version >= 110 && version <= 117;
}

/** Spark changed its calendar in 3.0, and for INT96 in 3.1. A later one notes if it was told to keep the old. */
function countsJulianDays({ type }: SchemaElement, metadata: FileMetaData): boolean {
  const version = entryOf(metadata, 'org.apache.spark.version')?.value;
  if (version === undefined) return false;
  const [older, note] = type === 'INT96' ? [/^([12]|3\.0)\./, 'legacyINT96'] : [/^[12]\./, 'legacyDateTime'];
  return older.test(version) || entryOf(metadata, `org.apache.spark.${note}`) !== undefined;
}

function mayBeAncient(element: SchemaElement, { kind }: DataType, chunks: readonly ColumnChunk[]): boolean {
  if (kind !== 'date' && kind !== 'timestamp') return false;
  if (element.type === 'INT96') return true;
  return chunks.some(({ meta_data: chunk }) => {
    const { min, min_value: least = min, null_count: nulls } = chunk?.statistics ?? {};
    if (least === undefined) return nulls !== chunk?.num_values;
    return (least as number | bigint) < (kind === 'date' ? FIRST_GREGORIAN_DAY : FIRST_SETTLED_INSTANT);
  });
}
