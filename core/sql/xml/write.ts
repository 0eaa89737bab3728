import { RunError } from '../../errors.ts';
import type { Datum, Row } from '../datum.ts';
import type { DataType, MapType, StructType } from '../types.ts';

type Member = readonly [name: string, value: Datum, type: DataType];

const NAME = /^[\p{L}_:][\p{L}\p{M}\p{N}_:.-]*$/u;
const ESCAPES: Readonly<Record<string, string>> = { '<': '&lt;', '&': '&amp;', '"': '&quot;', '>': '&gt;' };

function checked(name: string): string {
  if (NAME.test(name)) return name;
  throw new RunError(`to_xml cannot name an element or an attribute "${name}".`);
}

function escaped(text: string, special: RegExp): string {
  if (/[^\t\n\r -\ufffd]/.test(text)) throw new RunError('to_xml met a control character, which XML cannot hold.');
  return text.replace(special, (char) => ESCAPES[char] ?? `&#x${char.charCodeAt(0).toString(16)};`);
}

const content = (text: Datum): string => escaped(text as string, /[<&\r]|(?<=\]\])>/g);

function membersOf(value: Row, type: StructType | MapType): Member[] {
  const all =
    type.kind === 'map'
      ? (value as readonly Row[]).map(([key, inner]): Member => [key as string, inner!, type.value])
      : type.fields.map((field, index): Member => [field.name, value[index]!, field.type]);
  return all.filter(([, inner]) => inner !== null);
}

/** The elements of a member, each with its own lines. Whatever is not nested has been turned to text. */
function elementsOf([name, value, type]: Member, indent: string, depth: number): string[] {
  if (value === null) return [];
  if (type.kind === 'array')
    return (value as Row).flatMap((item) => elementsOf([name, item, type.element], indent, depth));
  if (type.kind !== 'struct' && type.kind !== 'map') return [`<${checked(name)}>${content(value)}</${name}>`];
  const members = membersOf(value as Row, type);
  const attributes = members
    .filter(([key]) => key.startsWith('_') && key !== '_VALUE')
    .map(([key, text]) => ` ${checked(key.slice(1))}="${escaped(text as string, /[<&"\t\n\r]/g)}"`);
  const text = members.find(([key]) => key === '_VALUE')?.[1];
  const children = members
    .filter(([key]) => !key.startsWith('_'))
    .flatMap((member) => elementsOf(member, indent, depth + 1));
  const start = `<${checked(name)}${attributes.join('')}`;
  if (text !== undefined && children.length > 0)
    throw new RunError(`The local engine cannot run to_xml on "${name}", which has both _VALUE and elements.`);
  if (text !== undefined) return [`${start}>${content(text)}</${name}>`];
  if (children.length === 0) return [`${start}/>`];
  const line = (level: number) => indent && `\n${indent.repeat(level)}`;
  return [`${start}>${children.map((child) => line(depth + 1) + child).join('')}${line(depth)}</${name}>`];
}

/** Without an indent, Spark ends the text with a line break. */
export const xmlText = (tag: string, row: Row, type: StructType, indent: string): string =>
  elementsOf([tag, row, type], indent, 0)[0]! + (indent === '' ? '\n' : '');
