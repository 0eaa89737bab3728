import { RunError } from '../../errors.ts';
import type { Datum, Row } from '../datum.ts';
import type { DataType, MapType, StructType } from '../types.ts';
import { isXmlName, namesAttribute, type XmlNaming } from './names.ts';

export interface XmlLayout extends XmlNaming {
  readonly indent: string;
  /** Who writes, for messages. */
  readonly writer: string;
}

/** Prints a value that is not NULL, and in which whatever is not nested has been turned to text. */
type Printer = (value: Datum) => string;

/** The elements of an array within an array have no name of their own. */
const ITEM = 'item';
const ESCAPES: Readonly<Record<string, string>> = { '<': '&lt;', '&': '&amp;', '"': '&quot;', '>': '&gt;' };
const IN_CONTENT = /[<&\r]|(?<=\]\])>/g;
const IN_ATTRIBUTE = /[<&"\t\n\r]/g;

function checked(name: string, { writer }: XmlLayout): string {
  if (isXmlName(name)) return name;
  throw new RunError(`${writer} cannot name an element or an attribute "${name}".`);
}

function escaped(text: Datum, special: RegExp, { writer }: XmlLayout): string {
  if (/[^\t\n\r -\ufffd]/.test(text as string))
    throw new RunError(`${writer} met a control character, which XML cannot hold.`);
  return (text as string).replace(special, (char) => ESCAPES[char] ?? `&#x${char.charCodeAt(0).toString(16)};`);
}

const lineAt = (depth: number, { indent }: XmlLayout) => indent && `\n${indent.repeat(depth)}`;

/** A name that XML forbids is an error only once a value needs it. */
function lazily(make: () => Printer): Printer {
  let print: Printer | undefined;
  return (value) => {
    print ??= make();
    return print(value);
  };
}

interface Member {
  readonly role: 'attribute' | 'text' | 'elements';
  readonly print: Printer;
}

function memberOf(name: string, type: DataType, depth: number, layout: XmlLayout): Member {
  if (name === layout.valueTag) return { role: 'text', print: (text) => escaped(text, IN_CONTENT, layout) };
  if (!namesAttribute(name, layout)) return { role: 'elements', print: elementsPrinter(name, type, depth, layout) };
  const print = lazily(() => {
    const start = ` ${checked(name.slice(layout.attributePrefix.length), layout)}="`;
    return (text) => `${start}${escaped(text, IN_ATTRIBUTE, layout)}"`;
  });
  return { role: 'attribute', print };
}

/** Each element starts a line. An array repeats the element. */
function elementsPrinter(name: string, type: DataType, depth: number, layout: XmlLayout): Printer {
  const line = lineAt(depth, layout);
  const print = lazily(() => elementPrinter(name, type.kind === 'array' ? type.element : type, depth, layout));
  if (type.kind !== 'array') return (value) => line + print(value);
  return (items) => (items as Row).map((item) => (item === null ? '' : line + print(item))).join('');
}

function elementPrinter(name: string, type: DataType, depth: number, layout: XmlLayout): Printer {
  const [start, end] = [`<${checked(name, layout)}`, `</${name}>`];
  if (type.kind !== 'struct' && type.kind !== 'map' && type.kind !== 'array')
    return (text) => `${start}>${escaped(text, IN_CONTENT, layout)}${end}`;
  const lastLine = lineAt(depth, layout);
  function element(members: readonly Member[], values: Row): string {
    let [attributes, content, hasText, hasElements] = ['', '', false, false];
    for (const [index, { role, print }] of members.entries()) {
      if (values[index] === null) continue;
      const printed = print(values[index]!);
      if (role === 'attribute') attributes += printed;
      else content += printed;
      hasText ||= role === 'text';
      hasElements ||= role === 'elements' && printed !== '';
    }
    if (!hasText && !hasElements) return `${start}${attributes}/>`;
    return `${start}${attributes}>${content}${hasElements ? lastLine : ''}${end}`;
  }
  if (type.kind === 'map') return mapPrinter(type, element, depth + 1, layout);
  const fields = type.kind === 'array' ? [{ name: ITEM, type }] : type.fields;
  const members = fields.map((field) => memberOf(field.name, field.type, depth + 1, layout));
  return (value) => element(members, type.kind === 'array' ? [value] : (value as Row));
}

function mapPrinter(
  type: MapType,
  element: (members: readonly Member[], values: Row) => string,
  depth: number,
  layout: XmlLayout,
): Printer {
  return (map) => {
    const entries = map as readonly Row[];
    const members = entries.map(([key]) => memberOf(key as string, type.value, depth, layout));
    return element(
      members,
      entries.map(([, value]) => value!),
    );
  };
}

/** Prints a row as Spark lays it out, `depth` levels in. NULLs are left out. */
export const xmlPrinter = (tag: string, type: StructType, depth: number, layout: XmlLayout): ((row: Row) => string) =>
  lazily(() => elementPrinter(tag, type, depth, layout));
