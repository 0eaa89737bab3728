// The server's answer to COPY TO STDOUT (FORMAT binary). It sends a message for each row, and making an object of each,
// as the driver does, would cost more than all else in a read. So they are decoded where they lie.

import type { RowCollector } from '../base/row-collector.ts';

const [COPY_DATA, ERROR, READY] = [0x64, 0x45, 0x5a];
/** A message starts with its kind and its length, which counts itself. */
const MESSAGE_HEADER = 5;
/** The first row follows a signature, flags, and the length of an extension. */
const FILE_HEADER = 19;
const ERROR_FIELDS: Readonly<Record<string, string>> = {
  S: 'severity',
  C: 'code',
  M: 'message',
  D: 'detail',
  H: 'hint',
};

export class CopyOut {
  /** Those that are full, for the reader to take. */
  readonly blocks: Uint8Array[] = [];
  hasEnded = false;
  readonly #collector: RowCollector;
  #hasStarted = false;
  /** The start of a message that has not come whole. */
  #pieces: Buffer[] = [];
  #missing = 0;

  constructor(collector: RowCollector) {
    this.#collector = collector;
  }

  /** Takes the next bytes, however they are cut. Throws the server's error. */
  add(chunk: Buffer): void {
    this.#pieces.push(chunk);
    this.#missing -= chunk.length;
    if (this.#missing > 0) return;
    const bytes = this.#pieces.length === 1 ? chunk : Buffer.concat(this.#pieces);
    let at = 0;
    while (at + MESSAGE_HEADER <= bytes.length) {
      const end = at + 1 + (int32(bytes, at + 1) >>> 0);
      this.#missing = end - bytes.length;
      if (this.#missing > 0) break;
      if (bytes[at] === COPY_DATA) this.#addRow(bytes, at + MESSAGE_HEADER);
      else if (bytes[at] === ERROR) throw errorOf(bytes.toString('utf8', at + MESSAGE_HEADER, end));
      else if (bytes[at] === READY) this.#end();
      at = end;
    }
    this.#pieces = at < bytes.length ? [bytes.subarray(at)] : [];
  }

  #addRow(bytes: Buffer, start: number): void {
    const at = this.#hasStarted ? start : start + FILE_HEADER + int32(bytes, start + FILE_HEADER - 4);
    this.#hasStarted = true;
    // The trailer is a row of -1 fields.
    const block = bytes[at] === 0xff ? undefined : this.#collector.add(bytes, at);
    if (block) this.blocks.push(block);
  }

  #end(): void {
    const rest = this.#collector.rest();
    if (rest) this.blocks.push(rest);
    this.hasEnded = true;
  }
}

/** Starts a message with so many bytes of rows, in either direction. */
export function copyDataHeader(size: number): Buffer {
  const header = Buffer.alloc(MESSAGE_HEADER, COPY_DATA);
  header.writeUInt32BE(MESSAGE_HEADER - 1 + size, 1);
  return header;
}

/** Quicker than Buffer's own methods, which check their arguments. */
export const int32 = (bytes: Buffer, at: number): number =>
  (bytes[at]! << 24) | (bytes[at + 1]! << 16) | (bytes[at + 2]! << 8) | bytes[at + 3]!;

export const int16 = (bytes: Buffer, at: number): number => ((bytes[at]! << 24) >> 16) | bytes[at + 1]!;

function errorOf(body: string): Error {
  const known = body.split('\0').filter((field) => field[0]! in ERROR_FIELDS);
  return Object.assign(
    new Error(),
    Object.fromEntries(known.map((field) => [ERROR_FIELDS[field[0]!], field.slice(1)])),
  );
}
