// A file's footer under the names that the table now has, so that the Parquet reader need not know of the mapping.

import { arrayOf, mapOf, RunError, structOf } from '../../../core/kit.ts';
import type { ParquetFooter, Stored } from '../../formats/parquet/footer.ts';
import {
  type ColumnMapping,
  type DeltaField,
  type DeltaStruct,
  type DeltaType,
  FIELD_ID,
  physicalName,
} from '../log/schema.ts';

export function withLogicalNames(footer: ParquetFooter, table: DeltaStruct, mapping: ColumnMapping): ParquetFooter {
  if (mapping === 'none') return footer;
  if (mapping === 'id' && footer.columns.length > 0 && footer.columns.every(({ id }) => id === undefined))
    throw new RunError(`${footer.file.shown} has no field ids, by which its Delta table finds the columns.`);

  function renamedFields(names: readonly { name: string }[], children: readonly Stored[], { fields }: DeltaStruct) {
    const keyOf = (field: DeltaField) =>
      mapping === 'id' ? field.metadata?.[FIELD_ID] : physicalName(field, mapping).toLowerCase();
    const known = new Map(fields.map((field) => [keyOf(field), field]));
    const renamedOnes = children.map((child, index) => {
      const field = known.get(mapping === 'id' ? (child.id ?? null) : names[index]!.name.toLowerCase());
      // A dropped column must not pass for a new one that has taken its name.
      return field ? { name: field.name, stored: renamed(child, field.type) } : { name: `\0${index}`, stored: child };
    });
    return {
      schema: renamedOnes.map(({ name, stored }) => ({ name, type: stored.type })),
      columns: renamedOnes.map(({ stored }) => stored),
    };
  }

  function renamed(stored: Stored, wanted: DeltaType): Stored {
    const { type, children = [], quirk = 'renamed' } = stored;
    if (typeof wanted === 'string') return stored;
    if (type.kind === 'array' && wanted.type === 'array') {
      const element = renamed(children[0]!, wanted.elementType);
      return { ...stored, type: arrayOf(element.type), children: [element] };
    }
    if (type.kind === 'map' && wanted.type === 'map') {
      const [key, value] = [renamed(children[0]!, wanted.keyType), renamed(children[1]!, wanted.valueType)];
      return { ...stored, type: mapOf(key.type, value.type), children: [key, value] };
    }
    if (type.kind !== 'struct' || wanted.type !== 'struct') return stored;
    const { schema, columns } = renamedFields(type.fields, children, wanted);
    return { ...stored, type: structOf(schema), children: columns, quirk };
  }

  return { ...footer, ...renamedFields(footer.schema, footer.columns, table) };
}
