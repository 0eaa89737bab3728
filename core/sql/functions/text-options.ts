import { lowerFormat } from '../datetime/pattern.ts';
import { DEFAULT_FORMATS, lowerToJson } from '../duckdb/to-json.ts';
import type { Expression } from '../expression.ts';
import type { Emitter } from '../lowering.ts';
import { type DataType, STRING } from '../types.ts';
import { checkPrintable } from './datetime-text.ts';
import type { CallSite } from './definition.ts';
import { knownText } from './guards.ts';

export const FORMAT_OPTIONS = {
  date: 'dateFormat',
  timestamp: 'timestampFormat',
  timestamp_ntz: 'timestampNTZFormat',
} as const;

type Formats = Partial<Record<(typeof FORMAT_OPTIONS)[keyof typeof FORMAT_OPTIONS], string>>;

/** The `map(...)` of options of a JSON, CSV or XML function. An option that nobody asks for is refused, never ignored. */
export class TextOptions {
  readonly #site: CallSite;
  readonly #unread = new Map<string, { readonly name: string; readonly value: string }>();

  constructor(site: CallSite, map: Expression | undefined) {
    this.#site = site;
    if (!map) return;
    const message = `The options of ${site.name} must be map(...) of constant strings.`;
    if (map.kind !== 'call' || map.name !== 'map') site.reject('INVALID_OPTIONS.NON_MAP_FUNCTION', message);
    if (map.args.some((arg) => arg.type.kind !== 'string')) site.reject('INVALID_OPTIONS.NON_STRING_TYPE', message);
    const texts = map.args.map((arg) => knownText(arg) ?? site.refuse(`${site.name} with a computed option`));
    for (let index = 0; index < texts.length; index += 2) {
      this.#unread.set(texts[index]!.toLowerCase(), { name: texts[index]!, value: texts[index + 1]! });
    }
  }

  /** The option's value, if it is given and `allowed`. */
  text(name: string, allowed = /^/): string | undefined {
    const value = this.#unread.get(name.toLowerCase())?.value;
    if (value === undefined || !allowed.test(value)) return undefined;
    this.#unread.delete(name.toLowerCase());
    return value;
  }

  flag(name: string, otherwise: boolean): boolean {
    const value = this.text(name, /^(?:true|false)$/i);
    return value === undefined ? otherwise : value.toLowerCase() === 'true';
  }

  printFormats(): Formats {
    const formats: Formats = {};
    for (const name of Object.values(FORMAT_OPTIONS)) {
      const pattern = this.text(name);
      if (pattern === undefined) continue;
      checkPrintable(this.#site, pattern);
      formats[name] = pattern;
    }
    return formats;
  }

  /** The text of a value that is not nested, in CSV and XML. */
  printer(): (sql: string, type: DataType, emit: Emitter) => string {
    const formats = this.printFormats();
    return (sql, type, emit) => {
      const { kind } = type;
      if (kind === 'date' || kind === 'timestamp' || kind === 'timestamp_ntz')
        return lowerFormat(sql, type, formats[FORMAT_OPTIONS[kind]] ?? DEFAULT_FORMATS[kind], emit);
      return kind === 'decimal' ? lowerToJson(sql, type, emit) : emit.cast(sql, type, STRING);
    };
  }

  refuseOthers(): void {
    const [other] = this.#unread.values();
    if (other) this.#site.refuse(`${this.#site.name} with the option ${other.name} = '${other.value}'`);
  }
}
