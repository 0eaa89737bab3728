// A workbook is a zip archive of XML parts.

import { posix } from 'node:path';
import { SaxesParser } from 'saxes';
import { JobError, messageOf, RunError } from '../../../core/kit.ts';
import { readRange, unreadable } from '../../files/read/file-text.ts';
import type { DataFile } from '../../files/read/listing.ts';
import { versionOf } from '../../files/read/new-files.ts';
import { Archive, type Entry } from '../../stores/zip/archive.ts';

const MAX_DEPTH = 64;
/** Of one tag, or of the text between two. */
const MAX_TOKEN = 4 * 2 ** 20;
/** Of a part that is held whole, as the styles are. */
const MAX_SMALL_PART = 64 * 2 ** 20;
/** Text is parsed in pieces so small that they, and the rows cut from them, die young. */
const PIECE = 64 * 1024;

const COMPOUND_FILE = 'd0cf11e0';
const SAVE_AGAIN = 'Open it in Excel, and save it as .xlsx with no password.';

export type Attributes = Readonly<Record<string, string | undefined>>;

/** Is given names without their prefixes, so that it serves strict and transitional OOXML alike. */
export interface PartListener {
  open(name: string, attributes: Attributes, parent: string | undefined): void;
  close?(name: string): void;
  text?(text: string): void;
}

export interface Relationship {
  readonly id?: string;
  /** The last word of its URI. */
  readonly type: string;
  readonly part: string;
}

export const damaged = (fault: string): RunError => new RunError(`the workbook is damaged: ${fault}.`);

export class Package {
  private constructor(
    readonly file: DataFile,
    private readonly archive: Archive,
    /** By their names in lower case. */
    private readonly parts: ReadonlyMap<string, Entry>,
  ) {}

  static async open(file: DataFile): Promise<Package> {
    await refuseOtherKinds(file);
    const archive = await Archive.open(file).catch((error: unknown) => fail(file, error));
    return new Package(
      file,
      archive,
      new Map([...archive.entries].map(([name, entry]) => [name.toLowerCase(), entry])),
    );
  }

  sizeOf(part: string): number | undefined {
    return this.parts.get(part.toLowerCase())?.uncompressedSize;
  }

  /** The package's own, for the part `''`. */
  async relationshipsOf(part: string): Promise<Relationship[]> {
    const folder = posix.dirname(part);
    const list = posix.join(folder, '_rels', `${posix.basename(part)}.rels`);
    const found: Relationship[] = [];
    if (this.sizeOf(list) === undefined) return found;
    await this.parseWhole(list, {
      open(name, { Id: id, Type: type = '', Target: target = '' }) {
        if (name !== 'Relationship') return;
        const path = posix.resolve('/', folder, target.replaceAll('\\', '/'));
        found.push({ id, type: posix.basename(type), part: path.slice(1) });
      },
    });
    return found;
  }

  async parseWhole(part: string, listener: PartListener): Promise<void> {
    if ((this.sizeOf(part) ?? 0) > MAX_SMALL_PART)
      throw unreadable(this.file, new RunError(`${part} is over the limit of ${MAX_SMALL_PART / 2 ** 20} MB.`));
    for await (const _ of this.parse(part, listener));
  }

  /** Pauses after each piece, for the caller to take what the listener has gathered. */
  async *parse(part: string, listener: PartListener): AsyncGenerator<void> {
    try {
      const entry = this.parts.get(part.toLowerCase());
      if (!entry) throw damaged(`it lacks ${part}`);
      const parser = new PartParser(part, listener);
      for await (const block of this.archive.read(entry)) {
        for (let at = 0; at < block.length; at += PIECE) yield parser.write(block.subarray(at, at + PIECE));
      }
      parser.write();
    } catch (error) {
      await fail(this.file, error);
    }
  }
}

/** A workbook is read by the places in its directory, so one that is saved anew meanwhile would seem damaged. */
async function fail(file: DataFile, error: unknown): Promise<never> {
  const now = await file.fileSystem.stat(file.path).catch(() => undefined);
  if (!now || versionOf(now) === versionOf(file)) throw unreadable(file, error);
  throw new RunError(`${file.shown} has changed during the run.`, { hint: 'Run the job again.', cause: error });
}

class PartParser {
  readonly #saxes = new SaxesParser({ position: false, xmlns: false } as const);
  #decoder?: InstanceType<typeof TextDecoder>;
  #sinceTag = 0;

  constructor(
    private readonly part: string,
    listener: PartListener,
  ) {
    const ancestors: string[] = [];
    const text = (text: string) => listener.text?.(text);
    this.#saxes.on('opentag', ({ name, attributes }) => {
      const local = name.slice(name.indexOf(':') + 1);
      this.#sinceTag = 0;
      listener.open(local, attributes, ancestors[ancestors.length - 1]);
      if (ancestors.push(local) > MAX_DEPTH)
        throw new RunError(`${part} is nested deeper than the limit of ${MAX_DEPTH} levels.`);
    });
    this.#saxes.on('closetag', () => {
      const name = ancestors.pop()!;
      listener.close?.(name);
    });
    this.#saxes.on('text', text);
    this.#saxes.on('cdata', text);
    this.#saxes.on('doctype', () => {
      throw new RunError(`${part} has a DOCTYPE, which a workbook may not have.`);
    });
  }

  /** Without bytes, it ends the part. */
  write(bytes?: Buffer): void {
    const encoding = bytes?.[0] === 0xff ? 'utf-16le' : bytes?.[0] === 0xfe ? 'utf-16be' : 'utf-8';
    this.#decoder ??= new TextDecoder(encoding, { fatal: true });
    this.#sinceTag += bytes?.length ?? 0;
    if (this.#sinceTag > MAX_TOKEN)
      throw new RunError(`${this.part} has a tag or a text over the limit of ${MAX_TOKEN / 2 ** 20} MB.`);
    try {
      this.#saxes.write(this.#decoder.decode(bytes, { stream: bytes !== undefined }));
      if (!bytes) this.#saxes.close();
    } catch (error) {
      if (error instanceof JobError) throw error;
      throw damaged(`${this.part} is not well-formed XML (${messageOf(error).replace(/\.$/, '')})`);
    }
  }
}

/** An old workbook and an encrypted one are both compound files. Only the second has a stream of this name. */
async function refuseOtherKinds(file: DataFile): Promise<void> {
  const start = await readRange(file, { start: 0, end: 4 });
  if (start.toString('latin1').startsWith('PK')) return;
  const refusal = (what: string, hint: string) => new RunError(`Cannot read ${file.shown}: it is ${what}.`, { hint });
  if (file.size === 0) throw refusal('empty, and so no workbook', 'It may not have been written in full yet.');
  if (start.toString('hex') !== COMPOUND_FILE)
    throw refusal('no .xlsx workbook', 'Some programs give that name to CSV or HTML. If so, set its `format`.');
  const streamName = Buffer.from('EncryptedPackage', 'utf16le');
  let tail: Buffer = Buffer.alloc(0);
  for await (const block of file.fileSystem.read(file.path, undefined, file)) {
    tail = Buffer.concat([tail.subarray(-streamName.length), block]);
    if (tail.includes(streamName)) throw refusal('an encrypted workbook', SAVE_AGAIN);
  }
  throw refusal('an old .xls workbook, which is not supported', SAVE_AGAIN);
}
