// An element as a struct. As in Spark, an attribute is the field `_name`, and text beside elements is `_VALUE`.

import type { Element, Node } from '@xmldom/xmldom';
import { RunError } from '../../errors.ts';
import { parseDate } from '../datetime/text.ts';
import type { Datum } from '../datum.ts';
import { parseDatum } from '../datum-text.ts';
import { type Reading, writtenDatum } from '../json/values.ts';
import { javaTrim } from '../text/java-trim.ts';
import { type DataType, isIntegral, isNested, type StructType, typeName } from '../types.ts';
import { parseXml } from './document.ts';
import { SPARK_XML_NAMING } from './names.ts';

const { attributePrefix, valueTag: VALUE } = SPARK_XML_NAMING;

/** A text does not fit its field. Spark then keeps the fields before it, and reads no further. */
class Misfit extends Error {}

/** Where Spark's answer is an accident of its parser. */
const unreadable = (what: string) =>
  new RunError(`The local engine cannot run from_xml on ${what}.`, {
    hint: 'Mend the schema, or use xpath. A Spark cluster (--master) can read the text as it is.',
  });

const isElement = (node: Node): node is Element => node.nodeType === node.ELEMENT_NODE;
const attributesOf = (element: Element) => [...element.attributes].filter(({ name }) => !/^xmlns\b/.test(name));
const childrenOf = (element: Element) => [...element.childNodes].filter(isElement);

/** The runs of text between an element's children. */
function textsOf(element: Element): string[] {
  const runs = [''];
  for (const node of element.childNodes) {
    if (isElement(node)) runs.push('');
    else if (node.nodeName === '#text' || node.nodeName === '#cdata-section') runs[runs.length - 1] += node.nodeValue!;
  }
  return runs.map(javaTrim).filter(Boolean);
}

function convert(text: string, type: DataType, { patterned, timeZone }: Reading): Datum | undefined {
  if (patterned.has(type.kind)) return [null, text];
  if (isIntegral(type)) return /^[+-]?\d+$/.test(text) ? parseDatum(text, type, timeZone) : undefined;
  switch (type.kind) {
    case 'boolean':
      return /^(?:true|1)$/i.test(text) || (/^(?:false|0)$/i.test(text) ? false : undefined);
    case 'float':
    case 'double':
      if (/^[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?|NaN|Infinity)$/.test(text))
        return parseDatum(text, type, timeZone);
      if (/^[+-]?[.,]?\d/.test(text)) throw unreadable(`'${text.slice(0, 200)}', which only begins as a number`);
      return undefined;
    case 'date':
      return /^\d{4}-\d\d-\d\d$/.test(text) ? parseDate(text) : undefined;
    default:
      return writtenDatum(text, type, timeZone);
  }
}

function textDatum(text: string, type: DataType, reading: Reading): Datum {
  if (type.kind === 'string') return text;
  if (isNested(type)) throw unreadable(`text where the schema has ${typeName(type)}`);
  const value = text === '' ? null : convert(text, type, reading);
  if (value === undefined) throw new Misfit();
  return value;
}

/** Unlike an empty element, an empty attribute is no NULL. */
function attributeDatum(text: string, type: DataType, reading: Reading): Datum {
  const value = textDatum(javaTrim(text), type, reading);
  if (value === null) throw new Misfit();
  return value;
}

function elementDatum(element: Element, type: DataType, reading: Reading): Datum {
  if (type.kind === 'struct') {
    const row: Datum[] = type.fields.map(() => null);
    const isTextual = type.fields.some(({ name }) => name === VALUE);
    if (!isTextual && childrenOf(element).length === 0 && textsOf(element).length > 0) throw new Misfit();
    fill(row, element, type, reading);
    return row;
  }
  if (type.kind === 'map') return mapDatum(element, type.value, reading);
  if (childrenOf(element).length > 0)
    throw unreadable(`<${element.tagName}>, which holds elements and not a ${typeName(type)}`);
  return textDatum(textsOf(element)[0] ?? '', type, reading);
}

function mapDatum(element: Element, type: DataType, reading: Reading): Datum {
  const entries = new Map<string, Datum>([
    ...attributesOf(element).map(
      ({ name, value }) => [attributePrefix + name, attributeDatum(value, type, reading)] as const,
    ),
    ...childrenOf(element).map((child) => [child.tagName, elementDatum(child, type, reading)] as const),
    ...textsOf(element).map((text) => [VALUE, textDatum(text, type, reading)] as const),
  ]);
  return entries.size === 0 ? null : [...entries];
}

function fill(row: Datum[], element: Element, { fields }: StructType, reading: Reading): void {
  function put(name: string, read: (type: DataType) => Datum): void {
    const index = fields.findIndex((field) => field.name.toLowerCase() === name.toLowerCase());
    const type = fields[index]?.type;
    if (type?.kind === 'array') {
      const item = read(type.element);
      row[index] ??= [];
      (row[index] as Datum[]).push(item);
    } else if (type) row[index] = read(type);
  }
  try {
    for (const { name, value } of attributesOf(element))
      put(attributePrefix + name, (type) => attributeDatum(value, type, reading));
  } catch (error) {
    if (error instanceof Misfit && isElement(element.parentNode!))
      throw unreadable(`an attribute of <${element.tagName}> that does not fit its type`);
    row.fill(null);
    throw error;
  }
  for (const text of textsOf(element)) put(VALUE, (type) => textDatum(text, type, reading));
  for (const child of childrenOf(element)) put(child.tagName, (type) => elementDatum(child, type, reading));
}

/** Nothing if the text is not XML. */
export function xmlDatum(text: string, type: StructType, reading: Reading): Datum | undefined {
  let root: Element;
  try {
    root = parseXml(text).documentElement!;
  } catch {
    const name = /<([\w:.-]+)/.exec(text)?.[1];
    // Spark stops reading at the end of the root, so it may never meet the fault.
    if (text.includes(`</${name}>`) && !javaTrim(text).endsWith(`</${name}>`))
      throw unreadable('text after the root element');
    return undefined;
  }
  const row: Datum[] = type.fields.map(() => null);
  try {
    fill(row, root, type, reading);
  } catch (error) {
    if (!(error instanceof Misfit)) throw error;
    reading.damaged = true;
  }
  return row;
}
