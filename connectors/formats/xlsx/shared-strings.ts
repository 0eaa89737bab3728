import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, unlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { messageOf, RunError } from '../../../core/kit.ts';
import { TextGatherer } from './text-gatherer.ts';
import type { Sheet } from './workbook.ts';

const MAX_STRINGS = 2 ** 24;
/** Strings stand in the order of their first use, so these bytes hold most of those that are used often. */
const IN_MEMORY = 16 * 2 ** 20;
/** The others are mostly asked for in order. */
const READ_AHEAD = 4096;

/** The strings that cells refer to by number. They are parsed only as far as they are asked for, and kept as UTF-8. */
export class SharedStrings {
  count = 0;
  /** Where each string starts, in the memory and then the file, as if they were one. */
  #starts = new Float64Array(1024);
  readonly #memory: Buffer;
  /** How many of the strings are in memory. */
  #held = 0;
  #file?: number;
  #unwritten: string[] = [];
  #window = { bytes: Buffer.alloc(0), start: 0, end: 0 };
  readonly #parsing?: AsyncGenerator<void>;

  constructor({ parts, stringsPart }: Sheet, room = IN_MEMORY) {
    this.#memory = Buffer.allocUnsafeSlow(Math.min(room, parts.sizeOf(stringsPart ?? '') ?? 0));
    if (stringsPart === undefined) return;
    const text = new TextGatherer();
    this.#parsing = parts.parse(stringsPart, {
      open: (name) => text.open(name),
      text: (piece) => text.add(piece),
      close: (name) => (name === 'si' ? this.#add(text.take() ?? '') : text.close(name)),
    });
  }

  /** Parses up to this string, if there is one. Only at the end is the checksum met. */
  async reach(index: number): Promise<void> {
    while (this.count <= index && (await this.#parsing?.next())?.done === false) this.#flush();
  }

  at(index: number): string {
    const [start, end] = [this.#starts[index]!, this.#starts[index + 1]!];
    if (index < this.#held) return this.#memory.toString('utf8', start, end);
    if (start < this.#window.start || end > this.#window.end) this.#load(start, end);
    const { bytes, start: first } = this.#window;
    return bytes.toString('utf8', start - first, end - first);
  }

  async close(): Promise<void> {
    if (this.#file !== undefined) closeSync(this.#file);
    await this.#parsing?.return(undefined);
  }

  #load(start: number, end: number): void {
    const length = Math.max(end - start, READ_AHEAD);
    const bytes = this.#window.bytes.length < length ? Buffer.allocUnsafeSlow(length) : this.#window.bytes;
    const read = readSync(this.#file!, bytes, 0, length, start - this.#starts[this.#held]!);
    this.#window = { bytes, start, end: start + read };
  }

  #add(text: string): void {
    if (this.count === MAX_STRINGS)
      throw new RunError(`it has more than the limit of ${MAX_STRINGS} distinct strings.`);
    if (this.count + 1 === this.#starts.length) {
      const grown = new Float64Array(Math.min(this.#starts.length * 2, MAX_STRINGS + 1));
      grown.set(this.#starts);
      this.#starts = grown;
    }
    const start = this.#starts[this.count]!;
    const end = start + Buffer.byteLength(text);
    this.#starts[++this.count] = end;
    if (end > this.#memory.length) this.#unwritten.push(text);
    else {
      this.#memory.write(text, start);
      this.#held++;
    }
  }

  #flush(): void {
    if (this.#unwritten.length === 0) return;
    try {
      this.#file ??= openNameless();
      writeFileSync(this.#file, this.#unwritten.splice(0).join(''));
    } catch (cause) {
      throw new RunError(`Cannot keep a workbook's strings in ${tmpdir()}: ${messageOf(cause)}`, {
        hint: 'Set TMPDIR to a larger disk.',
        cause,
      });
    }
  }
}

/** A file with no name is gone with the process, however that ends. */
function openNameless(): number {
  const path = join(tmpdir(), `tsspark-strings-${randomUUID()}`);
  const file = openSync(path, 'wx+', 0o600);
  unlinkSync(path);
  return file;
}
