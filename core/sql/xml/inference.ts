// `schema_of_xml`. It gives Spark's types, in which 007 is a number, for the shape that a file source would find.

import { SaxesParser } from 'saxes';
import { parseDate, parseTimestamp } from '../datetime/text.ts';
import { parseDatum } from '../datum-text.ts';
import {
  BIGINT,
  BOOLEAN,
  DATE,
  type DataType,
  DOUBLE,
  isNumeric,
  quoteName,
  STRING,
  structOf,
  TIMESTAMP,
  VOID,
} from '../types.ts';
import { RowBuilder, type XmlElement } from './element.ts';
import { SPARK_XML_NAMING } from './names.ts';
import { type TextProfile, XmlShape } from './shape.ts';

/** For what rests on the finer points of Spark's parsers. */
type Refuse = (what: string) => never;

const MAX_DEPTH = 100;

export function describeXml(text: string, refuse: Refuse): string {
  const shape = new XmlShape({ ...SPARK_XML_NAMING, newProfile: () => sparkProfile(refuse), fields: 0 });
  shape.addMembers(rootOf(text, refuse));
  const type = structOf(shape.fields());
  return shape.survey.textsAmongStructs ? refuse('an element that is both a text and a struct') : described(type);
}

function rootOf(text: string, refuse: Refuse): XmlElement {
  const builder = new RowBuilder(SPARK_XML_NAMING);
  const saxes = new SaxesParser({ xmlns: false });
  let root: XmlElement | undefined;
  saxes.on('opentag', ({ name, attributes }) => {
    if (builder.depth >= MAX_DEPTH) refuse(`XML nested deeper than ${MAX_DEPTH}`);
    if (Object.values(attributes).some((value) => value.trim() === '')) refuse('an empty attribute');
    builder.open(name, attributes, 0);
  });
  saxes.on('closetag', () => {
    root = builder.close(0);
  });
  for (const event of ['text', 'cdata'] as const) saxes.on(event, (piece) => builder.addText(piece));
  for (const event of ['comment', 'processinginstruction', 'doctype'] as const)
    saxes.on(event, () => refuse('XML with a comment, an instruction or a DTD'));
  saxes.on('error', () => refuse('malformed XML'));
  saxes.write(text).close();
  return root!;
}

function sparkProfile(refuse: Refuse): TextProfile {
  const profile = {
    type: VOID as DataType,
    add(text: string) {
      if (text === '') return;
      const [held, own] = [profile.type, typeOf(text) ?? refuse(`the text '${text.slice(0, 200)}'`)];
      if (held === VOID || held === own) profile.type = own;
      else if (isNumeric(held) && isNumeric(own)) profile.type = DOUBLE;
      else profile.type = held === STRING || own === STRING ? STRING : refuse('texts of several types under one name');
    },
  };
  return profile;
}

function typeOf(text: string): DataType | undefined {
  if (/^[+-]?\d+$/.test(text) && parseDatum(text, BIGINT, 'UTC') !== undefined) return BIGINT;
  if (/^[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?$/.test(text)) return DOUBLE;
  if (/^(?:true|false)$/i.test(text)) return BOOLEAN;
  if (/^\d{4}-\d\d-\d\d$/.test(text) && parseDate(text) !== undefined) return DATE;
  if (/^\d{4}-\d\d-\d\d[T ]\d/.test(text) && parseTimestamp(text, 'UTC') !== undefined) return TIMESTAMP;
  return /^[+.T-]*\p{Nd}/u.test(text) ? undefined : STRING;
}

function described(type: DataType): string {
  if (type.kind === 'array') return `ARRAY<${described(type.element)}>`;
  if (type.kind !== 'struct') return type === VOID ? 'STRING' : type.kind.toUpperCase();
  return `STRUCT<${type.fields.map((field) => `${quoteName(field.name)}: ${described(field.type)}`).join(', ')}>`;
}
