import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, unlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { messageOf, RunError } from '../../../core/kit.ts';
import { TextGatherer } from './text-gatherer.ts';
import type { Sheet } from './workbook.ts';

const MAX_STRINGS = 2 ** 24;
/** Strings stand in the order of their first use, so these bytes hold most of those that are used often. */
const IN_MEMORY = 32 * 2 ** 20;

/** The strings that cells refer to by number. They are parsed only as far as they are asked for, and kept as UTF-8. */
export class SharedStrings {
  count = 0;
  /** Where each string starts, in the memory and then the file, as if they were one. */
  #starts = new Float64Array(1024);
  readonly #memory: Buffer;
  /** How many of the strings are in memory. */
  #held = 0;
  #file?: number;
  #unwritten: Buffer[] = [];
  readonly #parsing?: AsyncGenerator<void>;

  constructor({ parts, stringsPart }: Sheet, room = IN_MEMORY) {
    this.#memory = Buffer.allocUnsafeSlow(Math.min(room, parts.sizeOf(stringsPart ?? '') ?? 0));
    if (stringsPart === undefined) return;
    const text = new TextGatherer();
    this.#parsing = parts.parse(stringsPart, {
      open: (name, _, parent) => text.open(name, parent),
      text: (piece) => text.add(piece),
      close: (name) => (name === 'si' ? this.#add(text.take() ?? '') : text.close()),
    });
  }

  /** Parses up to this string, if there is one. Only at the end is the checksum met. */
  async reach(index: number): Promise<void> {
    while (this.count <= index && (await this.#parsing?.next())?.done === false) this.#flush();
  }

  at(index: number): string {
    const [start, end] = [this.#starts[index]!, this.#starts[index + 1]!];
    if (index < this.#held) return this.#memory.toString('utf8', start, end);
    const bytes = Buffer.allocUnsafe(end - start);
    readSync(this.#file!, bytes, 0, bytes.length, start - this.#starts[this.#held]!);
    return bytes.toString();
  }

  async close(): Promise<void> {
    if (this.#file !== undefined) closeSync(this.#file);
    await this.#parsing?.return(undefined);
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
    if (end > this.#memory.length) this.#unwritten.push(Buffer.from(text));
    else {
      this.#memory.write(text, start);
      this.#held++;
    }
  }

  #flush(): void {
    if (this.#unwritten.length === 0) return;
    try {
      this.#file ??= openNameless();
      writeFileSync(this.#file, Buffer.concat(this.#unwritten.splice(0)));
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
