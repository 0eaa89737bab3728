import { RunError } from '../../errors.ts';
import { parseDate, parseTimestamp } from '../datetime/text.ts';
import type { Datum } from '../datum.ts';
import { parseDatum } from '../datum-text.ts';
import { getField } from '../duckdb/syntax.ts';
import { literal } from '../expression.ts';
import { type Reading, writtenDatum } from '../json/values.ts';
import { javaTrim } from '../text/java-trim.ts';
import {
  arrayOf,
  BIGINT,
  type DataType,
  INT,
  isIntegral,
  isNested,
  STRING,
  type StructType,
  typeName,
} from '../types.ts';
import type { CallSite, Family } from './definition.ts';
import { unlessNull } from './guards.ts';
import { parseRecords, schemaArgument } from './record-parsing.ts';
import { ANY, define, exactly, optional, requireConstant, typesWhere } from './signature.ts';
import { TextOptions } from './text-options.ts';

const SEPARATOR = /^[^"\\\r\n]+$/;
const separatorOf = (options: TextOptions) =>
  options.text('sep', SEPARATOR) ?? options.text('delimiter', SEPARATOR) ?? ',';

function checkFields(site: CallSite, { fields }: StructType): void {
  const other = fields.find(({ type }) => isNested(type) || type.kind === 'binary');
  if (other) site.refuse(`${site.name} with a field of type ${typeName(other.type)}`);
  if (fields.length === 0) site.refuse(`${site.name} with no fields`);
}

const QUOTED = /"((?:[^"\\]|\\.)*)"/sy;

/** How Spark mends stray quotes and line breaks depends on where they stand, so those fail the run. */
function splitFields(line: string, separator: string): (string | null)[] {
  const fields: (string | null)[] = [];
  for (let start = 0; start <= line.length; ) {
    QUOTED.lastIndex = start;
    const quoted = QUOTED.exec(line);
    const found = line.indexOf(separator, quoted ? QUOTED.lastIndex : start);
    const end = found < 0 ? line.length : found;
    const written = line.slice(start, end);
    if (quoted ? quoted[0] !== written : /^"|[\r\n]/.test(written)) {
      throw new RunError(`The local engine cannot run from_csv on a stray quote or line break: ${line.slice(0, 200)}`, {
        hint: 'Inside quotes, write a quote as \\". A Spark cluster (--master) can read the text as it is.',
      });
    }
    fields.push(quoted ? quoted[1]!.replace(/\\(["\\])/g, '$1') : written || null);
    start = end + separator.length;
  }
  return fields;
}

function fieldDatum(text: string, type: DataType, { patterned, timeZone }: Reading): Datum | undefined {
  if (patterned.has(type.kind)) return [null, text];
  if (isIntegral(type)) return /^[+-]?\d+$/.test(text) ? parseDatum(text, type, timeZone) : undefined;
  switch (type.kind) {
    case 'string':
      return text;
    case 'boolean':
      return /^(?:true|false)$/i.test(text) ? text.toLowerCase() === 'true' : undefined;
    case 'float':
    case 'double':
      return /\d|^-?Inf$|^\s*[+-]?(?:NaN|Infinity)\s*$/.test(text) ? parseDatum(text, type, timeZone) : undefined;
    case 'date':
      return parseDate(text);
    default:
      return writtenDatum(text, type, timeZone);
  }
}

const fromCsv = define(
  [STRING, ANY, optional(ANY)],
  ([, schema, map], site) => {
    const type = schemaArgument(site, schema);
    if (type.kind !== 'struct') {
      return site.reject('INVALID_SCHEMA.NON_STRUCT_TYPE', `from_csv gives a struct, not ${typeName(type)}.`);
    }
    checkFields(site, type);
    const options = new TextOptions(site, map);
    const [separator, nullText] = [separatorOf(options), options.text('nullValue') ?? ''];
    return parseRecords(site, type, options, (line, wanted, reading) => {
      const { fields } = wanted as StructType;
      const texts = splitFields(line, separator);
      reading.damaged = line !== '' && texts.length !== fields.length;
      return fields.map((field, index) => {
        const text = texts[index] ?? nullText;
        const value = text === nullText ? null : fieldDatum(text, field.type, reading);
        reading.damaged ||= value === undefined;
        return value ?? null;
      });
    });
  },
  { scripted: true },
);

/** Spark trims what it writes, and quotes an empty text to tell it from NULL, and a leading `#` from a comment. */
function printField(text: string | null, isFirst: boolean, separator: string): string {
  if (text === null) return '';
  const trimmed = javaTrim(text);
  const plain = trimmed !== '' && !trimmed.includes(separator) && !/["\r\n]/.test(trimmed);
  return plain && !(isFirst && trimmed.startsWith('#')) ? trimmed : `"${trimmed.replace(/["\\]/g, '\\$&')}"`;
}

const toCsv = define(
  [typesWhere('a struct', (type) => type.kind === 'struct'), optional(ANY)],
  ([input, map], site) => {
    const type = input.type as StructType;
    checkFields(site, type);
    const options = new TextOptions(site, map);
    const [separator, textOf] = [separatorOf(options), options.printer()];
    options.refuseOthers();
    const run = (texts: readonly (string | null)[]) =>
      texts.map((text, index) => printField(text, index === 0, separator)).join(separator) || null;
    const script = { parameters: [arrayOf(STRING)], returns: STRING, run };
    return {
      type: STRING,
      lower([row], emit) {
        const texts = type.fields.map((field, index) => textOf(getField(row!, type, index), field.type, emit));
        return unlessNull([row], emit.script(script, `[${texts.join(', ')}]`));
      },
    };
  },
  { scripted: true },
);

/** The type that Spark infers for a field. Nothing where that rests on the finer points of its parsers. */
function inferredType(text: string | null): string | undefined {
  if (!text) return 'STRING';
  if (/^[+-]?\d{1,38}$/.test(text)) {
    const fitting = [INT, BIGINT].find((type) => parseDatum(text, type, 'UTC') !== undefined);
    return fitting ? typeName(fitting).toUpperCase() : `DECIMAL(${text.replace(/^[+-]?0*/, '').length},0)`;
  }
  if (/^(?:[+-]?\d*\.\d+(?:[eE][+-]?\d+)?|NaN|-?Inf|[+-]?Infinity)$/.test(text)) return 'DOUBLE';
  if (/^(?:true|false)$/i.test(text)) return 'BOOLEAN';
  if (/^\d{4}-\d\d-\d\d$/.test(text) && parseDate(text) !== undefined) return 'DATE';
  if (/^\d{4}-\d\d-\d\d[T ]\d/.test(text) && parseTimestamp(text, 'UTC') !== undefined) return 'TIMESTAMP';
  return /^\s*[+.T-]*\d|^\s|\s$/.test(text) ? undefined : 'STRING';
}

const schemaOfCsv = define([exactly(STRING), optional(ANY)], ([sample, map], site) => {
  const line = requireConstant(site, sample, 'CSV text') as string | null;
  if (line === null) return site.reject('DATATYPE_MISMATCH.UNEXPECTED_NULL', 'schema_of_csv needs a text, not NULL.');
  const options = new TextOptions(site, map);
  const fields = splitFields(line, separatorOf(options)).map(
    (text, index) => `_c${index}: ${inferredType(text) ?? site.refuse(`schema_of_csv of the field '${text}'`)}`,
  );
  options.refuseOthers();
  return literal(`STRUCT<${fields.join(', ')}>`, STRING);
});

export const csv: Family = { from_csv: fromCsv, to_csv: toCsv, schema_of_csv: schemaOfCsv };
