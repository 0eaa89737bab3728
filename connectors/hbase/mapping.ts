import {
  type DataType,
  isNumeric,
  isTimestamp,
  type NamedText,
  type PlacedText,
  parseType,
  readEach,
  type Schema,
  SpecError,
  STRING,
  sameType,
  slicePlaced,
  typeName,
} from '../../core/kit.ts';
import { bytesOfText } from './bytes.ts';
import { MARKER, type MappedColumn } from './layout.ts';

const ENTRY = /^\s*(?::key|(?<cell>[!-\-0-9;-[\]-~][!-.0-9;-[\]-~]*:(?<qualifier>\S*)))(?:\s+(?<type>\S.*?))?\s*$/ds;

export const sameName = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();

const faultAt = (text: PlacedText, message: string, hint?: string) =>
  new SpecError(message, { place: text.placeOf(0), hint });

/** Reads `columns`. A declared schema gives the order, and the types that are left out. */
export function readMapping(entries: readonly NamedText[], schema?: Schema): MappedColumn[] {
  const columns = readEach(entries, (entry) => {
    const { name } = entry;
    if (entries.find((other) => sameName(other.name.text, name.text)) !== entry)
      throw faultAt(name, `The column "${name.text}" is mapped twice.`);
    const declared = schema?.find((field) => sameName(field.name, name.text));
    if (schema && !declared) throw faultAt(name, `The column "${name.text}" is not in "schema".`);
    return readColumn(entry, declared?.type);
  });
  const keys = columns.filter(({ cell }) => cell === undefined).length;
  if (keys !== 1) {
    throw new SpecError(`Exactly one of "columns" must be the row key, but ${keys || 'none'} are.`, {
      place: entries[0]?.name.placeOf(0),
      hint: 'Map it like this: id: ":key". Join or split a key of several parts in a step.',
    });
  }
  if (!schema) return columns;
  return schema.map(({ name }) => {
    const column = columns.find((each) => sameName(each.name, name));
    if (!column) throw new SpecError(`The column "${name}" of "schema" is not in "columns".`);
    return column;
  });
}

function readColumn({ name, value }: NamedText, declared: DataType | undefined): MappedColumn {
  const match = ENTRY.exec(value.text);
  if (!match) {
    const hint = 'Write ":key" or "family:qualifier", then perhaps a type: "info:age int".';
    throw faultAt(value, `"${value.text}" does not say where HBase keeps the column "${name.text}".`, hint);
  }
  const { cell, qualifier } = match.groups!;
  if (qualifier === MARKER) throw faultAt(value, `The qualifier ${MARKER} is reserved: it marks a row of NULLs.`);
  const span = match.indices!.groups!.type;
  const type = span ? parseType(slicePlaced(value, ...span)) : (declared ?? STRING);
  if (declared && !sameType(type, declared))
    throw faultAt(value, `The column "${name.text}" is ${typeName(type)} here, but ${typeName(declared)} in "schema".`);
  if (!isNumeric(type) && !isTimestamp(type) && !['string', 'binary', 'boolean', 'date'].includes(type.kind)) {
    const hint = 'Map it as a string, and convert it in a step, as with from_json and to_json.';
    throw faultAt(value, `An HBase cell cannot hold the type ${typeName(type)}.`, hint);
  }
  return { name: name.text, type, cell: cell && bytesOfText(cell) };
}
