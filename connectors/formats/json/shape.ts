import {
  arrayOf,
  BIGINT,
  BOOLEAN,
  type DataType,
  JsonNumber,
  type JsonValue,
  STRING,
  structOf,
  VOID,
} from '../../../core/kit.ts';
import { ValueProfile } from '../conversion/value-profile.ts';

/** Objects whose keys are data, such as ids, would otherwise make a schema as large as the file. */
export const MAX_JSON_FIELDS = 10_000;

type Kind = 'null' | 'boolean' | 'number' | 'array' | 'object' | 'text';

function kindOf(value: JsonValue): Kind {
  if (typeof value === 'string') return 'text';
  if (typeof value === 'boolean') return 'boolean';
  if (value instanceof JsonNumber) return 'number';
  return Array.isArray(value) ? 'array' : 'object';
}

/** What the values at one place in the records have in common. As in Spark, values of two kinds make a string. */
export class JsonShape {
  private kind: Kind = 'null';
  private numbers?: ValueProfile;
  private element?: JsonShape;
  private members?: Map<string, JsonShape>;

  /** The tally is of the fields at every depth. */
  constructor(readonly tally = { fields: 0 }) {}

  add(value: JsonValue): void {
    if (value === null || this.kind === 'text') return;
    const kind = kindOf(value);
    this.kind = this.kind === 'null' || this.kind === kind ? kind : 'text';
    if (value instanceof JsonNumber) {
      this.numbers ??= new ValueProfile();
      this.numbers.addNumber(value.text);
    } else if (Array.isArray(value)) {
      this.element ??= new JsonShape(this.tally);
      for (const element of value) this.element.add(element);
    } else if (value instanceof Map) {
      for (const [key, member] of value) this.member(key).add(member);
    }
  }

  private member(key: string): JsonShape {
    this.members ??= new Map();
    let shape = this.members.get(key);
    if (!shape) {
      shape = new JsonShape(this.tally);
      this.members.set(key, shape);
      this.tally.fields++;
    }
    return shape;
  }

  /** Has `void` where only nulls were seen, and a struct without fields where only `{}` was. */
  type(): DataType {
    switch (this.kind) {
      case 'null':
        return VOID;
      case 'boolean':
        return BOOLEAN;
      case 'text':
        return STRING;
      case 'number': {
        const { type } = this.numbers!;
        return type.kind === 'int' ? BIGINT : type;
      }
      case 'array':
        return arrayOf(this.element!.type());
      case 'object': {
        const fields = Array.from(this.members ?? [], ([name, shape]) => ({ name, type: shape.type() }));
        return structOf(fields.sort((a, b) => (a.name < b.name ? -1 : 1)));
      }
    }
  }
}

/** A shape's type with strings where nothing was learnt. */
export function settled(type: DataType): DataType {
  if (type.kind === 'array') return arrayOf(settled(type.element));
  if (type.kind !== 'struct') return type.kind === 'void' ? STRING : type;
  if (type.fields.length === 0) return STRING;
  return structOf(type.fields.map((field) => ({ name: field.name, type: settled(field.type) })));
}
