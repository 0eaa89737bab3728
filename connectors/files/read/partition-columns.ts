import type { Datum, SourceFilter } from '../../../core/kit.ts';
import {
  type DataType,
  type Field,
  lowerLiteral,
  parseDatum,
  RunError,
  type Schema,
  STRING,
  typeName,
} from '../../../core/kit.ts';
import { ValueProfile } from '../../formats/conversion/value-profile.ts';
import { type ColumnFilter, mayPassAll } from '../../formats/typed/bounds.ts';
import { byFile } from './by-file.ts';
import type { DataFile } from './listing.ts';

/** A column that comes from `key=value` folders. */
export interface PartitionColumn<File = DataFile> extends Field {
  readonly values: ReadonlyMap<File, Datum>;
}

/** A file, or a whole partition. */
type Partitioned = Pick<DataFile, 'shown' | 'partition'>;

export const sameName = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

export function partitionColumns<File extends Partitioned>(
  files: readonly File[],
  declared: Schema,
  timeZone: string,
): PartitionColumn<File>[] {
  const [first] = files;
  if (!first) return [];
  const keysOf = (file: File) => file.partition.map(({ key }) => key).join('/');
  const odd = files.find((file) => !sameName(keysOf(file), keysOf(first)));
  if (odd) {
    throw new RunError(`${first.shown} and ${odd.shown} lie under different key=value folders.`, {
      errorClass: 'CONFLICTING_PARTITION_COLUMN_NAMES',
      hint: 'Read them as two sources, or set `recursiveFileLookup: true` to take no columns from folders.',
    });
  }
  return first.partition.map(({ key }, level) => {
    if (first.partition.findIndex((outer) => sameName(outer.key, key)) < level) {
      throw new RunError(`The key ${key} comes twice in the folders of ${first.shown}.`);
    }
    const textOf = (file: File) => file.partition[level]!.value;
    const field = declared.find(({ name }) => sameName(name, key)) ?? { name: key, type: inferType(files.map(textOf)) };
    return { ...field, values: new Map(files.map((file) => [file, datumOf(textOf(file), field, file, timeZone)])) };
  });
}

/** Spark infers no booleans here. */
function inferType(texts: readonly (string | null)[]): DataType {
  const profile = new ValueProfile();
  for (const text of new Set(texts)) {
    if (text !== null && text !== text.trim()) return STRING;
    if (text !== null) profile.add(text);
  }
  const { type } = profile;
  if (type.kind === 'void' || type.kind === 'boolean') return STRING;
  // Versions 1.1 and 1.10 are two folders, and must not become one number.
  const distinct = [...new Set(texts)].filter((text) => text !== null);
  return type.kind === 'double' && new Set(distinct.map(Number)).size < distinct.length ? STRING : type;
}

function datumOf(text: string | null, { name, type }: Field, file: Partitioned, timeZone: string): Datum {
  if (text === null) return null;
  const rounds = type.kind === 'decimal' && new RegExp(String.raw`\.\d{${type.scale}}0*[1-9]\d*$`).test(text);
  const datum = rounds ? undefined : parseDatum(text, type, timeZone);
  if (datum !== undefined) return datum;
  throw new RunError(`${file.shown}: the folder's value "${text}" of ${name} cannot be read as ${typeName(type)}.`, {
    errorClass: 'INVALID_PARTITION_VALUE',
  });
}

/** SQL for the column in a scan of these files. */
export function partitionValue({ type, values }: PartitionColumn, files: readonly DataFile[]): string {
  return byFile(files.map((file) => lowerLiteral(values.get(file)!, type)));
}

/** The files whose folders do not rule out every row. */
export function prune<File>(
  files: readonly File[],
  columns: readonly PartitionColumn<File>[],
  filters: readonly SourceFilter[],
): File[] {
  return files.filter((file) =>
    mayPassAll(filters, (filter) => {
      const value = columns.find(({ name }) => name === filter.column)?.values.get(file);
      return value === undefined || valueMayPass(filter, value);
    }),
  );
}

/** Whether rows that all have this value in the filter's column may pass it. */
export function valueMayPass(filter: ColumnFilter, value: Datum): boolean {
  if (filter.kind === 'isNull' || filter.kind === 'isNotNull') return (value === null) === (filter.kind === 'isNull');
  if (value === null) return false;
  if (filter.kind === 'in') return filter.values.some((other) => (compare(value, other) ?? 0) === 0);
  const order = 'value' in filter ? compare(value, filter.value) : undefined;
  return order === undefined || HOLDS[filter.kind](order);
}

const HOLDS = {
  '=': (order: number) => order === 0,
  '<>': (order: number) => order !== 0,
  '<': (order: number) => order < 0,
  '<=': (order: number) => order <= 0,
  '>': (order: number) => order > 0,
  '>=': (order: number) => order >= 0,
};

/** Undefined for values that are left to the engine, such as NaN. Strings sort by code point. */
function compare(a: Datum, b: Datum): number | undefined {
  if (typeof a === 'string' && typeof b === 'string') return Buffer.compare(Buffer.from(a), Buffer.from(b));
  if (typeof a === 'object' || typeof b === 'object' || Number.isNaN(a) || Number.isNaN(b)) return undefined;
  return a < b ? -1 : a > b ? 1 : 0;
}
