import { RunError } from '../../../core/kit.ts';
import { unescapeText } from './escapes.ts';

/** Excel stops at 32,767, but other writers do not. */
const MAX_CHARACTERS = 2 ** 20;

/** Gathers the text of one cell or shared string, which may come in runs with a format each. */
export class TextGatherer {
  #text: string | undefined;
  #within = false;
  /** A phonetic run spells the text again. */
  #phonetic = false;

  open(name: string): void {
    this.#phonetic ||= name === 'rPh';
    this.#within = name === 'v' || (name === 't' && !this.#phonetic);
    if (name === 't') this.#text ??= '';
  }

  close(name: string): void {
    this.#phonetic &&= name !== 'rPh';
    this.#within = false;
  }

  add(text: string): void {
    if (!this.#within) return;
    this.#text = (this.#text ?? '') + text;
    if (this.#text.length > MAX_CHARACTERS)
      throw new RunError(`a cell has more than the limit of ${MAX_CHARACTERS} characters.`);
  }

  /** Undefined if there was none. */
  take(): string | undefined {
    const text = this.#text;
    this.#text = undefined;
    return text && unescapeText(text);
  }
}
