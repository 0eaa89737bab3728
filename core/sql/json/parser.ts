// The JSON parser of both the SQL functions and the file readers. `JSON.parse` would round numbers, drop repeated
// keys, and take none of what Spark allows beyond the standard.

export type JsonValue = null | boolean | string | JsonNumber | JsonValue[] | JsonObject;

/** A number as it was written, so that no digit is lost and `1.0` is not `1`. */
export class JsonNumber {
  constructor(readonly text: string) {}
}

export type JsonMember = readonly [key: string, value: JsonValue];

/** As a map, this has the last value of a key that comes twice. */
export class JsonObject extends Map<string, JsonValue> {
  /** Is kept only once a key has come twice. */
  private written: JsonMember[] | undefined;

  add(key: string, value: JsonValue): void {
    if (this.has(key)) this.written ??= [...this];
    this.written?.push([key, value]);
    this.set(key, value);
  }

  /** Every member in the order of the text, those with a repeated key too. */
  members(): readonly JsonMember[] {
    return this.written ?? [...this];
  }
}

/** The value without spaces, with its numbers as written and each key once. */
export function compactJson(value: JsonValue): string {
  if (value instanceof JsonNumber) return value.text;
  if (Array.isArray(value)) return `[${value.map(compactJson).join(',')}]`;
  if (!(value instanceof JsonObject)) return JSON.stringify(value);
  return `{${Array.from(value, ([key, member]) => `${JSON.stringify(key)}:${compactJson(member)}`).join(',')}}`;
}

/** What is taken beyond the standard, and how deep. */
export interface JsonDialect {
  /** Strings may stand in single quotes, and `\'` is an escape. */
  readonly singleQuotes: boolean;
  /** Strings may hold control characters that are not escaped. */
  readonly controlCharacters: boolean;
  /** The words that count as numbers, such as NaN. */
  readonly nonNumbers: readonly string[];
  readonly maxDepth: number;
}

/** What the parser throws. It is no `Error`, since a query may meet millions and a stack trace is costly. */
export class JsonFault {
  constructor(
    /** `ended` means that more text could still make the value whole. */
    readonly kind: 'syntax' | 'depth' | 'ended',
    readonly reason: string,
  ) {}
}

const ENDED = new JsonFault('ended', 'the text ends in the middle of the JSON.');

/** A number runs on through signs, as in an exponent. A keyword ends at one. */
const WORD = /[a-z][\w.]*|[\w.+-]*/y;
const NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?$/;
const KNOWN_WORDS = new Map<string, JsonValue>([
  ['null', null],
  ['true', true],
  ['false', false],
  // Spark reads this as an integer, which has no negative zero.
  ['-0', new JsonNumber('0')],
]);
const ESCAPES = new Map(Object.entries({ b: '\b', f: '\f', n: '\n', r: '\r', t: '\t', '/': '/', '\\': '\\' }));
const CODE_UNIT = /^[\da-fA-F]{4}$/;
const BACKSLASH = 92;

/** Reads values from a text, one after another. After a `JsonFault`, `at` is where it was found. */
export class JsonParser {
  at = 0;
  /** Some object so far has a key twice. */
  repeatsKeys = false;

  constructor(
    readonly text: string,
    private readonly dialect: JsonDialect,
    /** More text may follow, so a word at the end may be only the start of one. */
    readonly partial = false,
  ) {}

  value(depth = 0): JsonValue {
    const mark = this.peek();
    if (this.isQuote(mark)) return this.string();
    if (mark !== '{' && mark !== '[') return this.word();
    const { maxDepth } = this.dialect;
    if (depth >= maxDepth)
      throw new JsonFault('depth', `the JSON is nested deeper than the limit of ${maxDepth} levels.`);
    this.at++;
    return mark === '{' ? this.object(depth + 1) : this.array(depth + 1);
  }

  skipSpace(): void {
    for (; this.at < this.text.length; this.at++) {
      const code = this.text.charCodeAt(this.at);
      if (code !== 32 && code !== 10 && code !== 13 && code !== 9) return;
    }
  }

  expected(what: string): JsonFault {
    const found = this.text.slice(this.at, this.at + 40).split(/[\r\n]/)[0];
    return new JsonFault('syntax', `the JSON is not valid: expected ${what}, but found ${found}`);
  }

  /** The next character that is not a space. */
  private peek(): string {
    this.skipSpace();
    if (this.at >= this.text.length) throw ENDED;
    return this.text[this.at]!;
  }

  private take(mark: string): boolean {
    if (this.peek() !== mark) return false;
    this.at++;
    return true;
  }

  private isQuote(mark: string): boolean {
    return mark === '"' || (mark === "'" && this.dialect.singleQuotes);
  }

  private object(depth: number): JsonObject {
    const object = new JsonObject();
    if (this.take('}')) return object;
    let count = 0;
    do {
      if (!this.isQuote(this.peek())) throw this.expected('a name in double quotes');
      const key = this.string();
      if (!this.take(':')) throw this.expected('":"');
      object.add(key, this.value(depth));
      count++;
    } while (this.take(','));
    if (!this.take('}')) throw this.expected('"," or "}"');
    this.repeatsKeys ||= count > object.size;
    return object;
  }

  private array(depth: number): JsonValue[] {
    const elements: JsonValue[] = [];
    if (this.take(']')) return elements;
    do elements.push(this.value(depth));
    while (this.take(','));
    if (!this.take(']')) throw this.expected('"," or "]"');
    return elements;
  }

  private string(): string {
    const { text, at: start } = this;
    const quote = text.charCodeAt(start);
    let escapes = false;
    for (let at = start + 1; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === quote) {
        const value = escapes ? this.unescaped(text.slice(start, at + 1)) : text.slice(start + 1, at);
        this.at = at + 1;
        return value;
      }
      if (code < 32 && !this.dialect.controlCharacters) {
        throw new JsonFault('syntax', 'a string is not closed, or holds a control character that is not escaped.');
      }
      if (code === BACKSLASH) {
        escapes = true;
        at++;
      }
    }
    throw ENDED;
  }

  /** The content of a literal that is given with its quotes. */
  private unescaped(literal: string): string {
    let content = '';
    let from = 1;
    for (let at = literal.indexOf('\\'); at >= 0; at = literal.indexOf('\\', from)) {
      const letter = literal[at + 1]!;
      const character = letter === 'u' ? codeUnit(literal.slice(at + 2, at + 6)) : this.escaped(letter);
      if (character === undefined) {
        throw new JsonFault('syntax', `the string ${literal.slice(0, 200)} has an escape that JSON does not know.`);
      }
      content += literal.slice(from, at) + character;
      from = at + (letter === 'u' ? 6 : 2);
    }
    return content + literal.slice(from, -1);
  }

  private escaped(letter: string): string | undefined {
    return this.isQuote(letter) ? letter : ESCAPES.get(letter);
  }

  private word(): JsonValue {
    WORD.lastIndex = this.at;
    WORD.test(this.text);
    if (this.partial && WORD.lastIndex >= this.text.length) throw ENDED;
    const word = this.text.slice(this.at, WORD.lastIndex);
    const known = KNOWN_WORDS.get(word);
    if (known === undefined && !NUMBER.test(word) && !this.dialect.nonNumbers.includes(word)) {
      throw this.expected('a value');
    }
    this.at += word.length;
    return known === undefined ? new JsonNumber(word) : known;
  }
}

const codeUnit = (hex: string) => (CODE_UNIT.test(hex) ? String.fromCharCode(Number.parseInt(hex, 16)) : undefined);
