// The entities that a document declares for itself. Nothing outside the document is ever opened.

/** An entity's text, and all that entities add beyond ten times the document's own size. */
const MAX_EXPANSION = 1_000_000;
const MAX_AMPLIFICATION = 10;
const MAX_NESTING = 20;

const PREDEFINED: Readonly<Record<string, string>> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

/** A comment, an entity with its text unless it is external, or a quoted text of some other declaration. */
const DECLARATION = /<!--.*?(?:-->|$)|<!ENTITY\s+([^\s%]+)\s+(?:"([^"]*)"|'([^']*)')?|"[^"]*"|'[^']*'/gs;
const CHARACTER_REFERENCE = /&#(?:x([\da-fA-F]{1,6})|(\d{1,7}));/g;

/** Why the text of a reference cannot be given. `endsRun` tells a passed limit from the fault of one row. */
export class EntityFault extends Error {
  constructor(
    message: string,
    readonly endsRun = false,
  ) {
    super(message);
  }
}

const overLimit = (what: string) => new EntityFault(`entities ${what}.`, true);

export class Entities {
  /** Undefined stands for an external entity. */
  readonly #declared = new Map<string, string | undefined>();
  readonly #expanded = new Map(Object.entries(PREDEFINED));
  /** The characters of all expansions so far, those within other entities too. */
  #added = 0;
  #allowed = MAX_EXPANSION;

  /** As XML has it, the first declaration of a name counts. */
  declare(doctype: string): void {
    for (const [, name, double, single] of doctype.matchAll(DECLARATION)) {
      if (name !== undefined && !this.#declared.has(name)) this.#declared.set(name, double ?? single);
    }
  }

  /** The text for a reference that stands so many characters into the document. */
  resolve(name: string, position: number): string {
    this.#allowed = MAX_EXPANSION + MAX_AMPLIFICATION * position;
    return this.#textOf(name, 0);
  }

  #textOf(name: string, depth: number): string {
    if (!this.#expanded.has(name)) this.#expanded.set(name, this.#expand(name, depth));
    const text = this.#expanded.get(name)!;
    this.#added += text.length;
    if (this.#added <= this.#allowed) return text;
    throw overLimit(`expand to more than the limit of ${MAX_AMPLIFICATION} times the document`);
  }

  #expand(name: string, depth: number): string {
    if (depth >= MAX_NESTING) throw overLimit(`refer to themselves, or nest deeper than the limit of ${MAX_NESTING}`);
    if (!this.#declared.has(name))
      throw new EntityFault(`the entity &${name}; is not declared in the file, and no external DTD is read.`);
    const literal = this.#declared.get(name);
    if (literal === undefined) throw new EntityFault(`the entity &${name}; is external, and is never resolved.`);
    const replacement = withCharacters(literal);
    if (replacement.includes('<')) throw new EntityFault(`the entity &${name}; holds markup, which is not supported.`);
    let length = replacement.length;
    return replacement.replace(/&([^&;]*);/g, (reference, inner: string) => {
      const text = inner.startsWith('#') ? withCharacters(reference) : this.#textOf(inner, depth + 1);
      length += text.length;
      if (length <= MAX_EXPANSION) return text;
      throw overLimit(`expand to more than the limit of ${MAX_EXPANSION.toLocaleString('en')} characters`);
    });
  }
}

function withCharacters(text: string): string {
  return text.replace(CHARACTER_REFERENCE, (reference, hex?: string, decimal?: string) => {
    const code = hex ? Number.parseInt(hex, 16) : Number(decimal);
    const character = code <= 0x10ffff ? String.fromCodePoint(code) : '\0';
    if (/^[\t\n\r -\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]$/u.test(character)) return character;
    throw new EntityFault(`${reference} is no character that XML allows.`);
  });
}
