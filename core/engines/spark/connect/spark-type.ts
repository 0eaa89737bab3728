import { RunError } from '../../../errors.ts';
import { collationNamed } from '../../../sql/collation.ts';
import { arrayOf, type DataType, decimal, mapOf, type Schema, STRING, structOf } from '../../../sql/types.ts';
import type { SparkType } from './type-messages.ts';

const SAME = [
  'void',
  'binary',
  'boolean',
  'tinyint',
  'smallint',
  'int',
  'bigint',
  'float',
  'double',
  'date',
  'timestamp',
  'timestamp_ntz',
  'interval',
  'variant',
] as const;
const YEAR_MONTH_UNITS = ['year', 'month'] as const;
const DAY_TIME_UNITS = ['day', 'hour', 'minute', 'second'] as const;

export function schemaOfStruct({ struct }: SparkType = {}): Schema {
  return (struct?.fields ?? []).map(({ name = '', type }) => ({ name, type: typeOf(type, name) }));
}

function typeOf(type: SparkType = {}, column: string): DataType {
  const { array, map, yearMonth, dayTime, string } = type;
  const same = SAME.find((kind) => type[kind]);
  if (same) return { kind: same };
  if (type.decimal) return decimal(type.decimal.precision ?? 10, type.decimal.scale ?? 0);
  if (type.char || type.varchar || (string && (string.collation || 'UTF8_BINARY') === 'UTF8_BINARY')) return STRING;
  const collation = string && collationNamed(string.collation!);
  if (collation) return { kind: 'string', collation };
  if (array) return arrayOf(typeOf(array.element, column));
  if (map) return mapOf(typeOf(map.key, column), typeOf(map.value, column));
  if (type.struct) return structOf(schemaOfStruct(type));
  if (yearMonth)
    return {
      kind: 'yearMonth',
      start: YEAR_MONTH_UNITS[yearMonth.start ?? 0]!,
      end: YEAR_MONTH_UNITS[yearMonth.end ?? 1]!,
    };
  if (dayTime)
    return { kind: 'dayTime', start: DAY_TIME_UNITS[dayTime.start ?? 0]!, end: DAY_TIME_UNITS[dayTime.end ?? 3]! };
  const name = string ? `string collate ${string.collation}` : (Object.keys(type)[0] ?? 'unknown');
  throw new RunError(`Spark gives "${column}" a type that tsspark does not have: ${name}.`, {
    errorClass: 'UNSUPPORTED_DATATYPE',
    hint: 'Cast it to another type, or leave it out.',
  });
}
