const [BACKSLASH, ZERO, MINUS, POINT] = [0x5c, 0x30, 0x2d, 0x2e];
const POWERS_OF_TEN = Float64Array.from({ length: 16 }, (_, exponent) => Number(`1e${exponent}`));
const SHORT_TEXT = 32;

/** For each byte that needs a backslash before it, the letter that stands for it. */
const ESCAPES = new Uint8Array(256);
for (const [raw, letter] of ['\\\\', '\tt', '\nn', '\rr', '\u00000'])
  ESCAPES[raw!.charCodeAt(0)] = letter!.charCodeAt(0);

/** Collects the bytes of lines of tab-separated fields, escaped as LOAD DATA and COPY both read them. */
export class LineBuffer {
  #bytes = Buffer.allocUnsafe(2 ** 16);
  #size = 0;

  addByte(byte: number): void {
    this.#reserve(1);
    this.#bytes[this.#size++] = byte;
  }

  /** A byte, and then a number below 100 as two digits. */
  addPair(first: number, value: number): void {
    this.#reserve(3);
    this.#bytes[this.#size] = first;
    this.#bytes[this.#size + 1] = ZERO + ((value / 10) | 0);
    this.#bytes[this.#size + 2] = ZERO + (value % 10);
    this.#size += 3;
  }

  /** Takes a safe integer, of which the last `scale` digits are the fraction. */
  addDecimal(unscaled: number, scale: number): void {
    if (unscaled < 0) this.addByte(MINUS);
    const unit = POWERS_OF_TEN[scale]!;
    // Below 2^53 the quotient never rounds up to a whole number, and `%` on doubles is slow.
    const whole = Math.floor(Math.abs(unscaled) / unit);
    const fraction = Math.abs(unscaled) - whole * unit;
    this.#addWhole(whole, 1);
    if (fraction === 0) return;
    this.addByte(POINT);
    this.#addWhole(fraction, scale);
  }

  #addWhole(value: number, least: number): void {
    const high = Math.floor(value / 1e9) | 0;
    if (high > 0) this.addDigits(high, least - 9);
    this.addDigits((value - high * 1e9) | 0, high > 0 ? 9 : least);
  }

  /** Takes a whole number below 10^9, and pads it with zeros. */
  addDigits(value: number, least: number): void {
    let count = Math.max(least, 1);
    while (value >= POWERS_OF_TEN[count]!) count++;
    this.#reserve(count);
    const bytes = this.#bytes;
    const start = this.#size;
    for (let at = start + count - 1, rest = value; at >= start; at--) {
      const next = (rest / 10) | 0;
      bytes[at] = ZERO + rest - 10 * next;
      rest = next;
    }
    this.#size = start + count;
  }

  /** Answers false, and adds nothing, for a NUL that is not allowed. */
  addEscaped(source: Uint8Array, start: number, end: number, allowsNul = true): boolean {
    this.#reserve(2 * (end - start));
    const bytes = this.#bytes;
    let size = this.#size;
    for (let at = start; at < end; at++) {
      const letter = ESCAPES[source[at]!];
      if (letter === ZERO && !allowsNul) return false;
      if (letter) bytes[size++] = BACKSLASH;
      bytes[size++] = letter || source[at]!;
    }
    this.#size = size;
    return true;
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
