import { arrayOf, BIGINT, type DataType, type Field, structOf, VOID } from '../types.ts';
import { membersOf, type XmlValue } from './element.ts';

/** Finds a type for texts. It is `void` until one that is not empty has been added. */
export interface TextProfile {
  add(text: string): void;
  readonly type: DataType;
}

/** What the shapes of one source have in common. */
interface Survey {
  readonly valueTag: string;
  newProfile(): TextProfile;
  /** How many fields there are, at every depth. */
  fields: number;
  /** Set once a struct has had to gain a field for the elements that are only a text. */
  textsAmongStructs?: boolean;
}

interface Member {
  readonly name: string;
  readonly shape: XmlShape;
  repeats: boolean;
  /** The number of the last element that had it. */
  lastSeen: number;
}

/** What the elements at one place in the rows have in common. It is a struct as soon as one has more than a text. */
export class XmlShape {
  /** As in Spark, names that differ only in their capitals are one, and the first spelling counts. */
  readonly #members = new Map<string, Member>();
  #elements = 0;

  constructor(
    readonly survey: Survey,
    private readonly texts = survey.newProfile(),
  ) {}

  add(value: XmlValue): void {
    if (typeof value === 'string') this.texts.add(value);
    else if (value.members) this.addMembers(value);
    else this.texts.add(value.text);
  }

  addMembers(element: XmlValue): void {
    this.#elements++;
    for (const [name, value] of membersOf(element, this.survey.valueTag)) {
      const member = this.#member(name);
      member.repeats ||= member.lastSeen === this.#elements;
      member.lastSeen = this.#elements;
      member.shape.add(value);
    }
  }

  #member(name: string): Member {
    const key = name.toLowerCase();
    let member = this.#members.get(key);
    if (!member) {
      // An element that is only a text gives the same field as a text beside attributes.
      const shape = new XmlShape(this.survey, name === this.survey.valueTag ? this.texts : undefined);
      member = { name, shape, repeats: false, lastSeen: 0 };
      this.#members.set(key, member);
      this.survey.fields++;
    }
    return member;
  }

  /** Sorted by name. A type is `void` where no text was seen. */
  fields(): Field[] {
    const { valueTag } = this.survey;
    if (this.texts.type !== VOID && !this.#members.has(valueTag.toLowerCase())) {
      this.#member(valueTag);
      this.survey.textsAmongStructs = true;
    }
    const fields = Array.from(this.#members.values(), ({ name, shape, repeats }) => {
      const type = shape.#type();
      return { name, type: repeats ? arrayOf(type) : type };
    });
    return fields.sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  #type(): DataType {
    if (this.#members.size > 0) return structOf(this.fields());
    const { type } = this.texts;
    return type.kind === 'int' ? BIGINT : type;
  }
}
