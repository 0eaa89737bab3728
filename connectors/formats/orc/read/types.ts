import {
  arrayOf,
  BINARY,
  type DataType,
  decimal,
  MAX_PRECISION,
  mapOf,
  parseType,
  placedText,
  STRING,
  structOf,
  TIMESTAMP,
} from '../../../../core/kit.ts';
import { Damage } from '../faults.ts';
import { ATTRIBUTE, KINDS, type Kind, SPARK_TYPE, STORED_AS, TYPE } from '../layout.ts';
import type { Message } from '../protobuf.ts';

const MAX_DEPTH = 100;

/** Hive 0.11 declared no precision, and Java's reader then takes this. */
const UNDECLARED_DECIMAL = decimal(MAX_PRECISION, 10);

/** A file's column, or a part of one. Plain JSON. */
export interface OrcColumn {
  /** Its place among all the file's types, by which streams and statistics name it. */
  readonly id: number;
  readonly kind?: Kind;
  /** Spark's type for it. */
  readonly type: DataType;
  readonly children: readonly OrcColumn[];
  /** Set if it cannot be read. That is an error only when a query asks for it. */
  readonly obstacle?: string;
}

/** Builds the tree of a footer's types, which are listed with each parent before its children. */
export function columnTree(types: readonly Message[], encrypted: readonly number[]): OrcColumn {
  let next = 0;
  function build(id: number, depth: number): OrcColumn {
    const stated = types[id];
    if (id !== next++ || !stated) throw new Damage('its types do not form a tree');
    if (depth > MAX_DEPTH) throw new Error(`its types are nested deeper than the limit of ${MAX_DEPTH}`);
    const kind = KINDS[stated.number(TYPE.kind) ?? 0];
    const children = stated.numbers(TYPE.children).map((child) => build(child, depth + 1));
    const type = encrypted.includes(id) ? 'encrypted values' : typeOf(kind, stated, children);
    return typeof type === 'string' ? { id, type: BINARY, children: [], obstacle: type } : { id, kind, type, children };
  }
  return build(0, 0);
}

/** Spark's type, or else the name of what cannot be read. */
function typeOf(kind: Kind | undefined, stated: Message, children: readonly OrcColumn[]): DataType | string {
  const expect = (count: number) => {
    if (children.length !== count) throw new Damage(`a type ${kind} has ${children.length} parts`);
    return children.map(({ type }) => type);
  };
  switch (kind) {
    case undefined:
      return 'a type of a later version of ORC';
    case 'union':
    case 'geometry':
    case 'geography':
      return `a ${kind} type`;
    case 'array':
      return arrayOf(expect(1)[0]!);
    case 'map':
      return mapOf(...(expect(2) as [DataType, DataType]));
    case 'struct': {
      const names = stated.texts(TYPE.names);
      if (new Set(names).size < names.length) return 'two fields of the same name';
      return structOf(expect(names.length).map((type, index) => ({ name: names[index]!, type })));
    }
    case 'decimal':
      return decimalOf(stated);
    case 'string':
    case 'char':
    case 'varchar':
      return STRING;
    default:
      return sparkTypeOf(kind, stated) ?? (kind === 'instant' ? TIMESTAMP : ({ kind } as DataType));
  }
}

function decimalOf(stated: Message): DataType {
  const [precision, scale = 0] = [stated.number(TYPE.precision), stated.number(TYPE.scale)];
  if (!precision) return UNDECLARED_DECIMAL;
  if (precision > MAX_PRECISION || scale > precision) throw new Damage(`a type is decimal(${precision},${scale})`);
  return decimal(precision, scale);
}

function sparkTypeOf(kind: Kind, stated: Message): DataType | string | undefined {
  const attribute = stated.messages(TYPE.attributes).find((each) => each.text(ATTRIBUTE.key) === SPARK_TYPE);
  const name = attribute?.text(ATTRIBUTE.value);
  if (name === undefined) return undefined;
  const type = parsed(name);
  const fits = type && (STORED_AS[type.kind] ?? type.kind) === (kind === 'instant' ? 'timestamp' : kind);
  return fits ? type : `Spark's type ${name}`;
}

function parsed(name: string): DataType | undefined {
  try {
    return parseType(placedText(name, ''));
  } catch {
    return undefined;
  }
}
