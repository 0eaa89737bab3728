import { isAnsiInterval, UNIT_SIZE } from '../datetime/interval.ts';
import { duckType, getField, makeStruct } from '../duckdb/syntax.ts';
import { lowerToJson } from '../duckdb/to-json.ts';
import { toInstant, toLocal } from '../duckdb/zone.ts';
import { fromVariant, TO_VARIANT } from '../json/variant.ts';
import type { Emitter } from '../lowering.ts';
import { BIGINT, type DataType, DOUBLE, isIntegral, isNested, isNumeric, sameType, TIMESTAMP_NTZ } from '../types.ts';
import { type Conversion, nativeCast, scripted, usually } from './conversion.ts';
import { fromString } from './from-string.ts';
import { castWithoutAnsi } from './non-ansi.ts';
import { toNumber } from './number.ts';
import { isDatetime } from './rules.ts';
import { toText } from './to-string.ts';

/** Spark's CAST, or TRY_CAST when `safe`, between types that Spark allows it for. */
export function lowerCast(sql: string, from: DataType, to: DataType, safe: boolean, emit: Emitter): string {
  if (sameType(from, to) || (from.kind === 'string' && to.kind === 'string')) return sql;
  if (from.kind === 'void') return `CAST(${sql} AS ${duckType(to)})`;
  const conversion = { sql, from, to, safe, emit };
  if (from.kind === 'variant') return emit.script(fromVariant(to, safe, emit.timeZone), sql);
  if (to.kind === 'variant') return emit.script(TO_VARIANT, lowerToJson(sql, from, emit));
  const lenient = emit.nonAnsi && !safe && castWithoutAnsi(conversion);
  if (lenient) return lenient;
  if (to.kind === 'string') return toText(conversion);
  if (from.kind === 'string') return fromString(conversion);
  if (isNested(from)) return betweenNested(conversion);
  if (to.kind === 'boolean') return `(${sql} <> 0)`;
  if (isNumeric(to) && (isNumeric(from) || from.kind === 'boolean')) return toNumber(conversion);
  if (isDatetime(from) && isDatetime(to)) return betweenDatetimes(conversion);
  if (from.kind === 'timestamp') return toEpoch(conversion);
  if (to.kind === 'timestamp') return fromEpoch(conversion);
  if (isAnsiInterval(from) && isAnsiInterval(to) && UNIT_SIZE[to.end] <= UNIT_SIZE[from.end]) return sql;
  if (isAnsiInterval(from) && isIntegral(to)) {
    // An interval that does not fit is an error in either mode.
    return toNumber({ ...conversion, sql: nativeCast(`${sql} // ${UNIT_SIZE[from.end]}`, BIGINT), from: BIGINT });
  }
  return scripted(conversion);
}

function betweenDatetimes({ sql, from, to, emit }: Conversion): string {
  const local = from.kind === 'timestamp' ? toLocal(sql, emit) : sql;
  return to.kind === 'timestamp' ? toInstant(nativeCast(local, TIMESTAMP_NTZ), emit) : nativeCast(local, to);
}

function toEpoch({ sql, to, safe, emit }: Conversion): string {
  if (!isIntegral(to)) return lowerCast(`(epoch_us(${sql}) / 1e6)`, DOUBLE, to, safe, emit);
  return lowerCast(`(epoch_us(date_trunc('second', ${sql})) // 1000000)`, BIGINT, to, safe, emit);
}

function fromEpoch(conversion: Conversion): string {
  const { from } = conversion;
  if (from.kind === 'decimal') return scripted(conversion);
  return usually(conversion, (value) => [
    `${value} BETWEEN -9e12 AND 9e12`,
    isIntegral(from)
      ? `make_timestamp(${nativeCast(value, BIGINT)} * 1000000)`
      : `make_timestamp(${nativeCast(`trunc(${nativeCast(value, DOUBLE)} * 1e6)`, BIGINT)})`,
  ]);
}

function betweenNested({ sql, from, to, safe, emit }: Conversion): string {
  const cast = (value: string, source: DataType, target: DataType) => lowerCast(value, source, target, safe, emit);
  const each = (list: string, source: DataType, target: DataType) =>
    sameType(source, target) ? list : `list_transform(${list}, ${emit.lambda((item) => cast(item, source, target))})`;
  if (from.kind === 'array' && to.kind === 'array') return nativeCast(each(sql, from.element, to.element), to);
  return emit.share(sql, (value) => {
    if (from.kind === 'map' && to.kind === 'map') {
      const keys = each(`map_keys(${value})`, from.key, to.key);
      return nativeCast(`map(${keys}, ${each(`map_values(${value})`, from.value, to.value)})`, to);
    }
    if (from.kind !== 'struct' || to.kind !== 'struct') throw new TypeError(`No cast from ${from.kind} to ${to.kind}`);
    // DuckDB's own cast pairs fields by name, and Spark's by position.
    const fields = from.fields.map(({ type }, index) =>
      cast(getField(value, from, index), type, to.fields[index]!.type),
    );
    return `(CASE WHEN ${value} IS NOT NULL THEN ${makeStruct(to, fields)} END)`;
  });
}
