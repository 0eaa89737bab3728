import { integralDatum } from '../datum-text.ts';
import { MAX_PRECISION, quoteName } from '../types.ts';
import { JsonNumber, JsonObject, type JsonValue } from './parser.ts';
import { isWhole } from './text.ts';

/** The type that Spark infers for a value, in the words of `schema_of_json`. */
export function describeJson(json: JsonValue): string {
  return describe([json]) ?? (Array.isArray(json) ? 'ARRAY<STRUCT<>>' : 'STRUCT<>');
}

/** The one type of all these values. Spark drops a struct that has no fields, and whatever holds only that. */
function describe(all: readonly JsonValue[]): string | undefined {
  const values = all.filter((json) => json !== null && json !== '');
  if (values.length === 0) return 'STRING';
  if (values.every((json) => Array.isArray(json))) {
    const element = describe(values.flat());
    return element && `ARRAY<${element}>`;
  }
  if (values.every((json) => json instanceof JsonObject)) {
    const members = values.flatMap((json) => json.members());
    const fields = [...new Set(members.map(([key]) => key))].sort().flatMap((name) => {
      const type = describe(members.filter(([key]) => key === name).map(([, value]) => value));
      return type ? `${quoteName(name)}: ${type}` : [];
    });
    return fields.length > 0 ? `STRUCT<${fields.join(', ')}>` : undefined;
  }
  if (values.every((json) => json instanceof JsonNumber)) return describeNumbers(values.map(({ text }) => text));
  return values.every((json) => typeof json === 'boolean') ? 'BOOLEAN' : 'STRING';
}

const BIGINT_DIGITS = 20;

function describeNumbers(numbers: readonly string[]): string {
  if (!numbers.every(isWhole)) return 'DOUBLE';
  const fits = (number: string) => integralDatum(BigInt(number), 'bigint') !== undefined;
  if (numbers.every(fits)) return 'BIGINT';
  const digits = Math.max(...numbers.map((number) => (fits(number) ? BIGINT_DIGITS : number.replace('-', '').length)));
  return digits > MAX_PRECISION ? 'DOUBLE' : `DECIMAL(${digits},0)`;
}
