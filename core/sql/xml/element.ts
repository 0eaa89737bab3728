import { javaTrim } from '../text/java-trim.ts';
import type { XmlNaming } from './names.ts';

export interface XmlBuilding extends XmlNaming {
  readonly ignoreNamespace?: boolean;
  readonly ignoreSurroundingSpaces?: boolean;
}

/** The text of an attribute or between elements, or else an element. */
export type XmlValue = string | XmlElement;

/** An element as fields. Its attributes, its texts and its children are all members, under the names that Spark gives. */
export class XmlElement {
  /** Of an element that has neither attributes nor children. */
  text = '';
  /** A name comes again if its element does. Undefined for an element that is only a text. */
  members?: [name: string, value: XmlValue][];
  hasChildren = false;
  /** Where its content lies in the text of its row. */
  contentEnd: number;

  constructor(readonly contentStart: number) {
    this.contentEnd = contentStart;
  }

  add(name: string, value: XmlValue): void {
    if (this.members) this.members.push([name, value]);
    else this.members = [[name, value]];
  }
}

/** Also of an element that is only a text. */
export function membersOf(value: XmlValue, valueTag: string): readonly (readonly [string, XmlValue])[] {
  if (typeof value !== 'string' && value.members) return value.members;
  const text = typeof value === 'string' ? value : value.text;
  return javaTrim(text) === '' ? [] : [[valueTag, text]];
}

export const withoutPrefix = (name: string): string => name.slice(name.indexOf(':') + 1);

/** Builds the elements of one row after another from a parser's events. */
export class RowBuilder {
  /** How many elements and attributes the row has so far. */
  size = 0;
  readonly #open: XmlElement[] = [];
  /** Comments and CDATA sections do not end a text. */
  #run = '';

  constructor(private readonly options: XmlBuilding) {}

  get depth(): number {
    return this.#open.length;
  }

  open(name: string, attributes: Readonly<Record<string, string>>, contentStart: number): void {
    const element = new XmlElement(contentStart);
    for (const key in attributes) {
      element.add(this.options.attributePrefix + this.#named(key), this.#spaced(attributes[key]!));
      this.size++;
    }
    const parent = this.#open[this.#open.length - 1];
    if (parent) {
      parent.hasChildren = true;
      this.#endRun(parent);
      parent.add(this.#named(name), element);
    }
    this.#open.push(element);
    this.size++;
  }

  addText(text: string): void {
    if (this.#open.length > 0) this.#run += text;
  }

  close(contentEnd: number): XmlElement {
    const element = this.#open.pop()!;
    element.contentEnd = contentEnd;
    if (element.members) this.#endRun(element);
    else [element.text, this.#run] = [this.#spaced(this.#run), ''];
    return element;
  }

  clear(): void {
    [this.#open.length, this.#run, this.size] = [0, '', 0];
  }

  /** White space between elements is only layout. */
  #endRun(element: XmlElement): void {
    const text = this.#spaced(this.#run);
    if ((element.hasChildren ? javaTrim(text) : text) !== '') element.add(this.options.valueTag, text);
    this.#run = '';
  }

  #named(name: string): string {
    return this.options.ignoreNamespace ? withoutPrefix(name) : name;
  }

  #spaced(text: string): string {
    return this.options.ignoreSurroundingSpaces === false ? text : javaTrim(text);
  }
}
