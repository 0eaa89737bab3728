// The lines of Hive's LazySimpleSerDe. A value that does not fit its type is NULL, as it is in Hive and so in Spark.

import {
  type DataType,
  type Datum,
  isIntegral,
  isTimestamp,
  parseDatum,
  type Row,
  RunError,
  type Schema,
} from '../../../core/kit.ts';

type Parse = (text: string | undefined) => Datum;

/** Hive's separators for the levels below a map's. */
const DEEPER = ['\x04', '\x05', '\x06', '\x07', '\x08'];

const UNSUPPORTED = /^(timestamp\.formats|serialization\.(encoding|escape\.crlf)|hive\.serialization\..*)$/;

/** Text that Spark's casts would take, but Hive does not, is ruled out first. */
const FORMS: Partial<Record<DataType['kind'], RegExp>> = {
  boolean: /^(true|false)$/i,
  date: /^\d{4}-\d\d?-\d\d?$/,
  timestamp: /^\d{4}-\d\d?-\d\d? \d\d?:\d\d?:\d\d?(\.\d{1,9})?$/,
  float: /^\s*[+-]?(NaN|Infinity|[\d.]+([eE][+-]?\d+)?[dDfF]?)\s*$/,
};

/** A separator is given as itself, or as the number of its byte. */
function separatorOf(given: string | undefined, usual: string): string {
  if (!given) return usual;
  const code =
    /^-?\d+$/.test(given) && Number(given) >= -128 && Number(given) < 128 ? Number(given) : given.charCodeAt(0);
  if (code >= 0 && code < 128) return String.fromCharCode(code);
  throw new RunError(`The separator ${JSON.stringify(given)} of a Hive table is not ASCII, which is not supported.`);
}

/** Gives the columns at the `wanted` positions of a line. */
export function lineParser(
  columns: Schema,
  wanted: readonly number[],
  properties: Readonly<Record<string, string>>,
  timeZone: string,
): (line: string) => Row {
  const odd = Object.entries(properties).find(
    ([key, value]) => UNSUPPORTED.test(key) && !/^(utf-?8|false)$/i.test(value),
  );
  if (odd) throw new RunError(`The property ${odd[0]} of a Hive table is not supported.`);
  const separators = [
    separatorOf(properties['field.delim'] ?? properties['serialization.format'], '\x01'),
    // Hive 2 spells it so.
    separatorOf(properties['colelction.delim'] ?? properties['collection.delim'], '\x02'),
    separatorOf(properties['mapkey.delim'], '\x03'),
    ...DEEPER,
  ];
  const nullText = properties['serialization.null.format'] ?? '\\N';
  const escaper = properties['escape.delim'] === undefined ? undefined : separatorOf(properties['escape.delim'], '\\');

  /** The last of `most` parts takes the rest. */
  function split(text: string, separator: string, most = Infinity): string[] {
    if (!escaper && most === Infinity) return text.split(separator);
    const parts: string[] = [];
    let start = 0;
    for (let at = 0; at < text.length && parts.length < most - 1; at++) {
      if (text[at] === separator) {
        parts.push(text.slice(start, at));
        start = at + 1;
      } else if (text[at] === escaper) at++;
    }
    return [...parts, text.slice(start)];
  }

  function unescaped(text: string): string {
    if (!escaper || !text.includes(escaper)) return text;
    let plain = '';
    for (let at = 0; at < text.length; at++) plain += text[text[at] === escaper && at < text.length - 1 ? ++at : at];
    return plain;
  }

  function separatorAt(level: number): string {
    if (level < separators.length) return separators[level]!;
    throw new RunError(`A column of a Hive table is nested deeper than its ${separators.length} separators allow.`);
  }

  function parserOf(type: DataType, level: number): Parse {
    const parse = presentParser(type, level);
    return (text) => (text === undefined || text === nullText ? null : parse(text));
  }

  function presentParser(type: DataType, level: number): (text: string) => Datum {
    switch (type.kind) {
      case 'string':
        return unescaped;
      case 'binary':
        return (text) => Buffer.from(text, /^[\w+/=\s-]*$/.test(text) ? 'base64' : 'utf8');
      case 'array': {
        const [separator, element] = [separatorAt(level), parserOf(type.element, level + 1)];
        return (text) => (text === '' ? [] : split(text, separator).map(element));
      }
      case 'struct': {
        const [separator, fields] = [separatorAt(level), type.fields.map((field) => parserOf(field.type, level + 1))];
        return (text) => {
          const parts = split(text, separator);
          return fields.map((field, index) => field(parts[index]));
        };
      }
      case 'map': {
        const [between, within] = [separatorAt(level), separatorAt(level + 1)];
        const [keyOf, itemOf] = [parserOf(type.key, level + 2), parserOf(type.value, level + 2)];
        return (text) => {
          const entries = new Map<Datum, Datum>();
          for (const entry of text === '' ? [] : split(text, between)) {
            const [keyText, item] = split(entry, within, 2);
            const key = keyOf(keyText);
            if (key !== null && !entries.has(key)) entries.set(key, itemOf(item));
          }
          return [...entries];
        };
      }
      default: {
        if (isIntegral(type))
          return (text) =>
            /^[+-]?\d+(\.\d*)?$/.test(text) ? (parseDatum(text.split('.')[0]!, type, timeZone) ?? null) : null;
        const form = FORMS[isTimestamp(type) ? 'timestamp' : type.kind === 'double' ? 'float' : type.kind];
        return (text) => (form?.test(text) === false ? null : (parseDatum(text, type, timeZone) ?? null));
      }
    }
  }

  const most = /^true$/i.test(properties['serialization.last.column.takes.rest'] ?? '') ? columns.length : Infinity;
  const parsers = wanted.map((position) => parserOf(columns[position]!.type, 1));
  return (line) => {
    const parts = split(line, separators[0]!, most);
    return parsers.map((parse, index) => parse(parts[wanted[index]!]));
  };
}
