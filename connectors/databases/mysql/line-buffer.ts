const [BACKSLASH, ZERO] = [0x5c, 0x30];
const SHORT_TEXT = 32;

/** For each byte that needs a backslash before it, the letter that stands for it. */
const ESCAPES = new Uint8Array(256);
for (const [raw, letter] of ['\\\\', '\tt', '\nn', '\u00000']) ESCAPES[raw!.charCodeAt(0)] = letter!.charCodeAt(0);

/** Collects the bytes of a file for LOAD DATA. */
export class LineBuffer {
  #bytes = Buffer.allocUnsafe(2 ** 16);
  #size = 0;

  addByte(byte: number): void {
    this.#reserve(1);
    this.#bytes[this.#size++] = byte;
  }

  /** Takes a whole number from 0 to 2^53, and pads it with zeros. */
  addDigits(value: number, least: number): void {
    if (value >= 1e9) {
      const low = value % 1e9;
      this.addDigits((value - low) / 1e9, least - 9);
      this.addDigits(low, 9);
      return;
    }
    let count = 1;
    for (let limit = 10; limit <= value; limit *= 10) count++;
    if (count < least) count = least;
    this.#reserve(count);
    const bytes = this.#bytes;
    for (let at = this.#size + count - 1, rest = value | 0; at >= this.#size; at--, rest = (rest / 10) | 0)
      bytes[at] = ZERO + (rest % 10);
    this.#size += count;
  }

  addEscaped(source: Uint8Array, start: number, end: number): void {
    this.#reserve(2 * (end - start));
    const bytes = this.#bytes;
    let size = this.#size;
    for (let at = start; at < end; at++) {
      const letter = ESCAPES[source[at]!];
      if (letter) bytes[size++] = BACKSLASH;
      bytes[size++] = letter || source[at]!;
    }
    this.#size = size;
  }

  addText(text: string): void {
    if (text.length > SHORT_TEXT || !this.#addPlain(text)) {
      const bytes = Buffer.from(text);
      this.addEscaped(bytes, 0, bytes.length);
    }
  }

  /** A copy of what it holds. It is then empty. */
  take(): Buffer {
    const taken = Buffer.from(this.#bytes.subarray(0, this.#size));
    this.#size = 0;
    return taken;
  }

  #addPlain(text: string): boolean {
    this.#reserve(text.length);
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      if (code > 0x7f || ESCAPES[code]) return false;
      this.#bytes[this.#size + index] = code;
    }
    this.#size += text.length;
    return true;
  }

  #reserve(more: number): void {
    if (this.#size + more > this.#bytes.length) this.#bytes = Buffer.concat([this.#bytes], 2 * (this.#size + more));
  }
}
