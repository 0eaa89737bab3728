import type { Emitter } from '../../../core/kit.ts';
import {
  arrayOf,
  type DataType,
  DOUBLE,
  decimal,
  duckType,
  type Field,
  INTEGRAL_BITS,
  isIntegral,
  MAX_PRECISION,
  makeStruct,
  mapOf,
  quote,
  RunError,
  type Schema,
  sameType,
  structOf,
  typedNull,
  typeName,
} from '../../../core/kit.ts';
import type { DataFile } from '../../files/read/listing.ts';
import type { Stored } from '../parquet/footer.ts';
import { indexOfName } from './names.ts';

const INTEGRAL_DIGITS = { tinyint: 3, smallint: 5, int: 10, bigint: 19 };

export const asDecimal = (type: DataType) =>
  type.kind === 'decimal' ? type : isIntegral(type) ? decimal(INTEGRAL_DIGITS[type.kind], 0) : undefined;

const fitsDouble = ({ kind }: DataType) => ['tinyint', 'smallint', 'int', 'float', 'double'].includes(kind);

/** The type that holds every value of both unchanged, if there is one. */
export function widerType(a: DataType, b: DataType): DataType | undefined {
  if (sameType(a, b) || b.kind === 'void') return a;
  if (a.kind === 'void') return b;
  if (isIntegral(a) && isIntegral(b)) return INTEGRAL_BITS[a.kind] > INTEGRAL_BITS[b.kind] ? a : b;
  if (fitsDouble(a) && fitsDouble(b)) return DOUBLE;
  if (a.kind === 'array' && b.kind === 'array') {
    const element = widerType(a.element, b.element);
    return element && arrayOf(element);
  }
  if (a.kind === 'map' && b.kind === 'map') {
    const [key, value] = [widerType(a.key, b.key), widerType(a.value, b.value)];
    return key && value && mapOf(key, value);
  }
  if (a.kind === 'struct' && b.kind === 'struct') {
    const { fields, conflict } = mergeFields(a.fields, b.fields);
    return conflict ? undefined : structOf(fields);
  }
  const [left, right] = [asDecimal(a), asDecimal(b)];
  if (!left || !right) return undefined;
  const scale = Math.max(left.scale, right.scale);
  const precision = Math.max(left.precision - left.scale, right.precision - right.scale) + scale;
  return precision <= MAX_PRECISION ? decimal(precision, scale) : undefined;
}

/** The fields of both, by name. `conflict` is a pair that no type holds. */
export function mergeFields(a: Schema, b: Schema): { fields: Schema; conflict?: readonly [Field, Field] } {
  const fields = [...a];
  for (const field of b) {
    const index = indexOfName(a, field.name, b);
    const known = a[index];
    const type = known && widerType(known.type, field.type);
    if (!known) fields.push(field);
    else if (type) fields[index] = { name: known.name, type };
    else return { fields, conflict: [known, field] };
  }
  return { fields };
}

export interface Target {
  readonly file: DataFile;
  readonly column: string;
  readonly emit: Emitter;
  /** The error class for a value that does not fit. */
  readonly mismatch: string;
  /** SQL for the name of a row's file, where `file` is one of several. */
  readonly place?: string;
  /** Gives SQL for the true value of a leaf that has flaws. */
  mend?(sql: string, leaf: Stored, target: Target): string;
}

/** SQL that gives a stored value as the type. The usual value is left bare, so that filters reach the reader. */
export function storedValue(sql: string, stored: Stored, type: DataType, target: Target): string {
  const { file, column, emit } = target;
  const { type: from, children = [] } = stored;
  if (stored.obstacle) {
    throw new RunError(`The column ${column} of ${file.shown} holds ${stored.obstacle}, which cannot be read.`, {
      hint: 'Select the other columns.',
    });
  }
  if (isPlain(stored) && sameType(from, type)) return sql;
  if (from.kind === 'void') return typedNull(type);
  const child = (value: string, index: number, to: DataType) => storedValue(value, children[index]!, to, target);
  if (from.kind === 'array' && type.kind === 'array') {
    return `list_transform(${sql}, ${emit.lambda((element) => child(element, 0, type.element))})`;
  }
  if (from.kind === 'map' && type.kind === 'map') {
    const entry = emit.lambda((pair) => {
      const key = child(`struct_extract(${pair}, 'key')`, 0, type.key);
      return `{key: ${key}, value: ${child(`struct_extract(${pair}, 'value')`, 1, type.value)}}`;
    });
    return `map_from_entries(list_transform(map_entries(${sql}), ${entry}))`;
  }
  if (from.kind === 'struct' && type.kind === 'struct') {
    const values = type.fields.map((field) => {
      const index = indexOfName(from.fields, field.name, type.fields);
      const value = stored.quirk === 'unwrapped' ? sql : `struct_extract_at(${sql}, ${index + 1})`;
      return index < 0 ? typedNull(field.type) : child(value, index, field.type);
    });
    const struct = makeStruct(type, values);
    return stored.quirk === 'unwrapped' ? struct : `CASE WHEN ${sql} IS NOT NULL THEN ${struct} END`;
  }
  return scalar(target.mend?.(sql, stored, target) ?? sql, stored, type, target);
}

/** A hidden NaN is left to an option of DuckDB's reader, under which it still skips what a NaN cannot change. */
function isPlain({ quirk, obstacle, flaws, children = [] }: Stored): boolean {
  return !(quirk || obstacle || flaws?.misordered || flaws?.julian || flaws?.int96) && children.every(isPlain);
}

function scalar(sql: string, { type: from, quirk }: Stored, type: DataType, target: Target): string {
  const { file, column, emit, mismatch, place = quote(file.shown) } = target;
  const refusal = (as: string) => {
    const message = `{}: the value {} in the column {} cannot be read as ${as}.`;
    return emit.fail(mismatch, message, place, sql, quote(column));
  };
  const cast = `CAST(${sql} AS ${duckType(type)})`;
  // Many writers leave out the flag that marks an instant, so Spark reads those as either kind of timestamp.
  if (sameType(from, type) || (from.kind === 'timestamp_ntz' && type.kind === 'timestamp')) {
    if (quirk === 'zoned') return `make_timestamp(epoch_us(${sql}))`;
    if (quirk !== 'nanoseconds') return cast;
    return `CASE WHEN epoch_ns(${sql}) % 1000 <> 0 THEN ${refusal('a timestamp, which ends at microseconds')} ELSE ${cast} END`;
  }
  if (from.kind === 'date' && type.kind === 'timestamp_ntz') return cast;
  if (from.kind === 'binary' && type.kind === 'string') return `decode(${sql})`;
  if (from.kind === 'string' && type.kind === 'binary') return `encode(CAST(${sql} AS VARCHAR))`;
  const wider = widerType(from, type);
  if (wider && sameType(wider, type)) return cast;
  if (asDecimal(from) && asDecimal(type)) {
    const narrowed = `TRY_CAST(${sql} AS ${duckType(type)})`;
    const kept = `TRY_CAST(${narrowed} AS ${duckType(from)}) IS NOT DISTINCT FROM ${sql}`;
    return `CASE WHEN ${kept} THEN ${narrowed} ELSE ${refusal(typeName(type))} END`;
  }
  throw new RunError(`The column ${column} of ${file.shown} is ${typeName(from)}, not ${typeName(type)}.`, {
    errorClass: mismatch,
    hint: 'Read it with the type that it has, and cast it in a step.',
  });
}
