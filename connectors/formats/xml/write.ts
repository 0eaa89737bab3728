// Both engines first turn every value into its text, so that the two write the same.

import type { DataType, Datum, Emitter, Row, StructType } from '../../../core/kit.ts';
import {
  changeInSpark,
  containsType,
  isNested,
  isTimestamp,
  lowerFormat,
  lowerLeaves,
  makeStruct,
  mapLeaves,
  quote,
  quoteText,
  RunError,
  STRING,
  sparkText,
  structOf,
  XML_NAME,
  xmlPrinter,
} from '../../../core/kit.ts';
import { matches } from '../../files/cluster/read/reader.ts';
import type { SparkWriter } from '../../files/cluster/write/writer.ts';
import type { Column } from '../../files/write/writer.ts';
import { sparkTimeText, withTimePatterns } from '../conversion/time-text.ts';
import { copyLines, copyWriter } from '../copy-writer.ts';
import { namingOf, tagsOf, type XmlSettings } from './options.ts';

const INDENT = '    ';

const isArray = ({ kind }: DataType) => kind === 'array';

/** Spark would leave it out, and so move the elements after it. */
const nullInArray = (column: string) =>
  `The column "${column}" has a NULL in an array, which XML cannot hold. Replace it, or drop it with array_compact.`;

export const localWriter = copyWriter((columns, settings: XmlSettings, emit) => {
  const { rowTag, rootTag } = tagsOf(settings);
  const texts = mapLeaves(structOf(columns.map(({ name, type }) => ({ name, type }))), () => STRING) as StructType;
  const print = xmlPrinter(rowTag, texts, 1, { ...namingOf(settings), indent: INDENT, writer: 'The XML sink' });
  const withArrays = [...columns.entries()].filter(([, { type }]) => containsType(type, isArray));
  function run(row: Row): string {
    for (const [index, { name, type }] of withArrays)
      if (hasNullInArray(row[index]!, type)) throw new RunError(nullInArray(name));
    return INDENT + print(row);
  }
  const lower = (sql: string, type: DataType) => localText({ name: '', sql, type }, settings, emit);
  const row = makeStruct(
    texts,
    columns.map(({ sql, type }) => lowerLeaves(sql, type, emit, { lower })),
  );
  const { values, options } = copyLines(emit.script({ parameters: [texts], returns: STRING, run }, row), settings);
  const declaration = `<?xml version="1.0" encoding="${settings.encoding ?? 'UTF-8'}" standalone="yes"?>`;
  const [start, end] = [`${declaration}\n<${rootTag}>\n`, `\n</${rootTag.split(' ')[0]}>`];
  return { values, options: [...options, `PREFIX ${quote(start)}`, `SUFFIX ${quote(end)}`] };
});

function localText(value: Column, settings: XmlSettings, emit: Emitter): string {
  const { sql, type } = value;
  if (type.kind === 'date' && settings.dateFormat) return lowerFormat(sql, type, settings.dateFormat, emit);
  if (!isTimestamp(type)) return emit.cast(sql, type, STRING);
  return withTimePatterns([value], settings, ({ timestampFormat, timestampNTZFormat }) =>
    lowerFormat(sql, type, type.kind === 'timestamp' ? timestampFormat : timestampNTZFormat, emit),
  );
}

function hasNullInArray(value: Datum, type: DataType): boolean {
  if (value === null || !isNested(type)) return false;
  const parts = value as Row;
  if (type.kind === 'array') return parts.some((item) => item === null || hasNullInArray(item, type.element));
  if (type.kind === 'map') return parts.some((entry) => hasNullInArray((entry as Row)[1]!, type.value));
  return type.fields.some((field, index) => hasNullInArray(parts[index]!, field.type));
}

export const sparkWriter: SparkWriter = (columns, settings: XmlSettings) => ({
  columns: columns.map(({ name, sql, type }) => ({ name, sql: sparkTexts(sql, type, name, settings) })),
  // Spark's own check of names takes no prefix.
  options: { ...tagsOf(settings), ...namingOf(settings), validateName: 'false' },
  mayRefuse: true,
});

function isNameInSpark(key: string, settings: XmlSettings): string {
  const { attributePrefix, valueTag } = namingOf(settings);
  const prefix = quoteText(attributePrefix);
  const name = `if(startswith(${key}, ${prefix}), substring(${key}, length(${prefix}) + 1), ${key})`;
  return `${key} = ${quoteText(valueTag)} OR ${matches(name, XML_NAME)}`;
}

const badKey = (column: string) =>
  `raise_error(${quoteText(`The column "${column}" has a key that cannot name an element or an attribute: `)} || key)`;

function sparkTexts(column: string, columnType: DataType, name: string, settings: XmlSettings): string {
  return changeInSpark(column, columnType, {
    appliesTo: ({ kind }) => kind !== 'struct',
    change(sql, type) {
      if (type.kind === 'array') {
        const refusal = `raise_error(${quoteText(nullInArray(name))})`;
        return `transform(${sql}, item -> if(item IS NULL, ${refusal}, ${sparkTexts('item', type.element, name, settings)}))`;
      }
      if (type.kind === 'map') {
        const value = `if(${isNameInSpark('key', settings)}, ${sparkTexts('value', type.value, name, settings)}, ${badKey(name)})`;
        return `transform_values(${sql}, (key, value) -> ${value})`;
      }
      if (type.kind === 'date' && settings.dateFormat) return `date_format(${sql}, ${quoteText(settings.dateFormat)})`;
      const value = { name, sql, type };
      return isTimestamp(type) ? sparkTimeText(value, [value], settings) : sparkText(sql);
    },
  });
}
