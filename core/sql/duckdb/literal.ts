import type { CalendarInterval } from '../datetime/interval.ts';
import { formatDate, formatTimestamp } from '../datetime/text.ts';
import type { Datum } from '../datum.ts';
import { formatDecimal } from '../decimal.ts';
import type { DataType } from '../types.ts';
import { duckType, makeStruct, quote, typedNull } from './syntax.ts';

/** DuckDB keeps the largest timestamp, and its negation, to mean infinity. */
const INFINITE_MICROS = 2n ** 63n - 1n;

/** A constant of exactly `duckType(type)`, safe as an operand. */
export function lowerLiteral(datum: Datum, type: DataType): string {
  if (datum === null) return typedNull(type);
  const typed = (sql: string) => `CAST(${sql} AS ${duckType(type)})`;
  switch (type.kind) {
    case 'boolean':
      return String(datum);
    // DuckDB would let a bare number or string take the type of whatever it meets.
    case 'void':
    case 'tinyint':
    case 'smallint':
    case 'int':
    case 'bigint':
    case 'yearMonth':
    case 'dayTime':
      return typed(String(datum));
    case 'string':
    case 'variant':
      return typed(quote(datum as string));
    case 'float':
    case 'double':
      return typed(Object.is(datum, -0) ? "'-0.0'" : `'${datum}'`);
    case 'decimal':
      return typed(`'${formatDecimal(datum as bigint, type.scale)}'`);
    case 'binary':
      return `unhex('${Buffer.from(datum as Uint8Array).toString('hex')}')`;
    case 'date': {
      const text = formatDate(datum as number);
      return /^\d/.test(text) ? `DATE '${text}'` : `(DATE '1970-01-01' + ${datum})`;
    }
    case 'timestamp':
    case 'timestamp_ntz': {
      const micros = datum as bigint;
      if (micros >= INFINITE_MICROS) return "TIMESTAMP 'infinity'";
      const text = formatTimestamp(micros);
      return /^\d/.test(text) ? `TIMESTAMP '${text}'` : `make_timestamp(CAST(${micros} AS BIGINT))`;
    }
    case 'interval': {
      const [months, days, micros] = datum as CalendarInterval;
      return `(to_months(${months}) + to_days(${days}) + to_microseconds(${micros}))`;
    }
    case 'array':
      return typed(lowerList(datum as Datum[], type.element));
    case 'map': {
      const entries = datum as [Datum, Datum][];
      const keys = entries.map(([key]) => key);
      const values = entries.map(([, value]) => value);
      return typed(`map(${lowerList(keys, type.key)}, ${lowerList(values, type.value)})`);
    }
    case 'struct':
      return makeStruct(
        type,
        type.fields.map((field, index) => lowerLiteral((datum as Datum[])[index] ?? null, field.type)),
      );
  }
}

function lowerList(elements: readonly Datum[], type: DataType): string {
  return `[${elements.map((element) => lowerLiteral(element, type)).join(', ')}]`;
}
