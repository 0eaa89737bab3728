// Most objects of a job have one of a few lists of names. The codec remembers those lists, so that it need not encode
// or look up each name anew, and makes an object with a literal, which is many times faster than a loop over its names.

import { Tag } from './codec-format.ts';
import type { Value } from './operation.ts';

/** Objects that serve as dictionaries have names without end. These limits keep them from costing much. */
const MOST_BRANCHES = 8;
const MOST_SHAPES = 1 << 13;
export const MOST_NAMES = 200;
/** A literal takes about as long to compile as this many objects take to fill. */
const USES_BEFORE_LITERAL = 200;
const SHORT_NAME = /^[^\u0100-\uffff]{0,127}$/;

/** The first names of objects, as a node of the tree of all those that have been seen. */
export class Shape {
  /** The shapes with one name more. */
  readonly branches: Shape[] = [];
  /** The last name as it is encoded, in words that are padded with zeros, and which bits of the last word it fills. */
  readonly words: Int32Array;
  readonly lastMask: number;
  private uses = 0;
  private literal: ((values: readonly Value[], start: number) => Value) | undefined;

  constructor(
    readonly name = '',
    private readonly parent?: Shape,
  ) {
    const bytes = Buffer.alloc((name.length + 4) & ~3);
    bytes[0] = Tag.ShortLatin1 + name.length;
    bytes.write(name, 1, 'latin1');
    this.words = Int32Array.from({ length: bytes.length / 4 }, (_, index) => bytes.readInt32LE(4 * index));
    this.lastMask = (-1 >>> (8 * (bytes.length - 1 - name.length))) | 0;
  }

  /** The shape with this name more, unless the tree has no room for it. */
  branch(name: string): Shape | undefined {
    const { branches } = this;
    for (let index = 0; index < branches.length; index++) if (branches[index]!.name === name) return branches[index];
    if (branches.length === MOST_BRANCHES || shapes === MOST_SHAPES || !SHORT_NAME.test(name)) return undefined;
    shapes++;
    const branch = new Shape(name, this);
    branches.push(branch);
    return branch;
  }

  /** An object with these names, and the values from `start` on. */
  make(values: readonly Value[], start: number): Value {
    if (this.literal) return this.literal(values, start);
    const names = this.names();
    if (++this.uses === USES_BEFORE_LITERAL) {
      const fields = names.map((name, index) => `${literalKey(name)}: values[start + ${index}]`);
      this.literal = new Function('values', 'start', `return {${fields}};`) as Shape['literal'];
    }
    const object = {};
    for (let index = 0; index < names.length; index++) setField(object, names[index]!, values[start + index]);
    return object;
  }

  private names(): string[] {
    const names: string[] = [];
    for (let shape: Shape = this; shape.parent; shape = shape.parent) names.push(shape.name);
    return names.reverse();
  }
}

let shapes = 0;
/** A tree for each number of names, which parts most shapes at once. */
const roots: (Shape | undefined)[] = new Array(MOST_NAMES + 1).fill(undefined);

/** The shape with no name yet, for objects of this many names. */
export function rootShape(names: number): Shape {
  roots[names] ??= new Shape();
  return roots[names];
}

/** A name as a key in the text of an object literal. Unless it is computed, `__proto__` sets the prototype. */
export const literalKey = (name: string): string => (name === '__proto__' ? '["__proto__"]' : JSON.stringify(name));

export function setField(object: Record<string, Value>, name: string, value: Value): void {
  if (name !== '__proto__') object[name] = value;
  else Object.defineProperty(object, name, { value, writable: true, enumerable: true, configurable: true });
}
