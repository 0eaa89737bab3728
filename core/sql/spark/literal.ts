import type { CalendarInterval } from '../datetime/interval.ts';
import type { Datum } from '../datum.ts';
import { datumText } from '../datum-text.ts';
import { formatDecimal, magnitude } from '../decimal.ts';
import { type DataType, type StructType, typeDdl } from '../types.ts';
import { quoteText, sparkNull } from './syntax.ts';

const SUFFIXES = { tinyint: 'Y', smallint: 'S', int: '', bigint: 'L' };
const MICROS_PER_HOUR = 3_600_000_000n;

export const namedStruct = ({ fields }: StructType, values: readonly string[]): string =>
  `named_struct(${fields.map(({ name }, index) => `${quoteText(name)}, ${values[index]}`).join(', ')})`;

/** A constant of exactly this value and type. */
export function printLiteral(value: Datum, type: DataType): string {
  if (value === null) return sparkNull(type);
  const text = () => datumText(value, type, 'UTC');
  const cast = (sql: string) => `CAST(${sql} AS ${typeDdl(type)})`;
  switch (type.kind) {
    case 'void':
      return 'NULL';
    case 'boolean':
    case 'yearMonth':
    case 'dayTime':
      return text();
    case 'tinyint':
    case 'smallint':
    case 'int':
    case 'bigint':
      return `${value}${SUFFIXES[type.kind]}`;
    case 'float':
      return cast(`'${text()}'`);
    case 'double':
      return Number.isFinite(value) && !Object.is(value, -0) ? `${text()}D` : cast(`'${text()}'`);
    case 'decimal': {
      const digits = Math.max(String(magnitude(value as bigint)).length, type.scale);
      return digits === type.precision ? `${text()}BD` : cast(`${text()}BD`);
    }
    case 'string':
      return type.collation ? cast(quoteText(value as string)) : quoteText(value as string);
    case 'variant':
      return `parse_json(${quoteText(value as string)})`;
    case 'binary':
      return `X'${Buffer.from(value as Uint8Array).toString('hex')}'`;
    case 'date':
    case 'timestamp_ntz':
      return `${type.kind.toUpperCase()} '${text()}'`;
    case 'timestamp':
      return `TIMESTAMP '${text()}Z'`;
    case 'interval': {
      const [months, days, micros] = value as CalendarInterval;
      const seconds = formatDecimal(micros % MICROS_PER_HOUR, 6);
      return `make_interval(0, ${months}, 0, ${days}, ${micros / MICROS_PER_HOUR}, 0, ${seconds})`;
    }
    case 'array': {
      const elements = (value as Datum[]).map((element) => printLiteral(element, type.element));
      return elements.length > 0 ? `array(${elements.join(', ')})` : cast('array()');
    }
    case 'map': {
      const entries = (value as [Datum, Datum][]).map(
        ([key, item]) => `${printLiteral(key, type.key)}, ${printLiteral(item, type.value)}`,
      );
      return entries.length > 0 ? `map(${entries.join(', ')})` : cast('map()');
    }
    case 'struct':
      return namedStruct(
        type,
        type.fields.map((field, index) => printLiteral((value as Datum[])[index] ?? null, field.type)),
      );
  }
}
