import { randomInt } from 'node:crypto';
import { setImmediate as letSocketsWork } from 'node:timers/promises';
import type { WrittenPartition } from '../../../core/kit.ts';
import { RunError } from '../../../core/kit.ts';
import { retrying, TransientError } from '../../http/retry.ts';
import type { TableColumn } from './catalog.ts';
import type { Endpoint } from './endpoint.ts';
import { holdsBytes, rowEncoder } from './row-encoder.ts';
import { errorNumber, Session } from './session.ts';
import { quoted, quotedList } from './sql-text.ts';

/** Plain JSON. */
export interface StagedWrite {
  readonly endpoint: Endpoint;
  readonly table: string;
  /** In the order of the rows' columns. */
  readonly columns: readonly TableColumn[];
}

/** The staging table's own column. Each try at a batch marks its rows with a new number. */
export const TAG = '_tsspark_tag';

/** Whatever the server's default is, nothing is cut, a zero stays a zero, and a backslash escapes. */
export const STRICT_MODE = "SET sql_mode = 'STRICT_ALL_TABLES,NO_AUTO_VALUE_ON_ZERO,NO_ENGINE_SUBSTITUTION'";

const NULL_FIELD = '\\N';
const BATCH_BYTES = 4 * 2 ** 20;
const INSERT_BYTES = 2 ** 20;
const LOCAL_FILES_FORBIDDEN = [1148, 3948, 4166];

interface Batch {
  readonly lines: Buffer;
  readonly count: number;
}

/** Answers with the tags of the batches that arrived whole. Rows of any other try are never published. */
export async function writePartition(write: StagedWrite, { blocks, types }: WrittenPartition): Promise<number[]> {
  const encode = rowEncoder(write.columns, types, write.endpoint);
  const loader = new Loader(write);
  const tags: number[] = [];
  let pieces: Buffer[] = [];
  let [count, size] = [0, 0];
  // The server loads one batch while the next is encoded.
  let loading: Promise<unknown> = Promise.resolve();
  const send = async () => {
    await loading;
    loading = loader.load({ lines: Buffer.concat(pieces), count }).then((tag) => tags.push(tag));
    loading.catch(() => {});
    [pieces, count, size] = [[], 0, 0];
  };
  try {
    for (const block of blocks) {
      const encoded = encode(block);
      pieces.push(encoded.lines);
      count += encoded.count;
      size += encoded.lines.length;
      await (size >= BATCH_BYTES ? send() : letSocketsWork());
    }
    if (count > 0) await send();
    await loading;
    return tags;
  } finally {
    await loading.catch(() => {});
    loader.close();
  }
}

class Loader {
  readonly #write: StagedWrite;
  #session?: Session;
  #mayLoadFiles = true;

  constructor(write: StagedWrite) {
    this.#write = write;
  }

  load(batch: Batch): Promise<number> {
    const { endpoint } = this.#write;
    return retrying(endpoint, async () => {
      const tag = randomInt(2 ** 48 - 1);
      try {
        if (!this.#session) {
          this.#session = await Session.open(endpoint);
          await this.#session.run(STRICT_MODE);
        }
        const stored = await this.#store(this.#session, batch.lines, tag);
        if (stored !== batch.count) throw new RunError(`${endpoint.location} took ${stored} of ${batch.count} rows.`);
        return tag;
      } catch (error) {
        if (error instanceof TransientError) this.close();
        throw error;
      }
    });
  }

  close(): void {
    this.#session?.close();
    this.#session = undefined;
  }

  async #store(session: Session, lines: Buffer, tag: number): Promise<number> {
    try {
      if (this.#mayLoadFiles) return await session.store(this.#loadStatement(tag), lines);
    } catch (error) {
      if (!LOCAL_FILES_FORBIDDEN.includes(errorNumber(error) ?? 0)) throw error;
      this.#mayLoadFiles = false;
    }
    return this.#insert(session, lines, tag);
  }

  #loadStatement(tag: number): string {
    const { table, columns } = this.#write;
    const fields = columns.map((column, index) => (holdsBytes(column) ? `@c${index}` : quoted(column.name)));
    const decoded = columns.flatMap((column, index) =>
      holdsBytes(column) ? `${quoted(column.name)} = UNHEX(@c${index})` : [],
    );
    return `LOAD DATA LOCAL INFILE 'rows' INTO TABLE ${quoted(table)} CHARACTER SET utf8mb4 (${fields.join(', ')})
      SET ${[...decoded, `${TAG} = ${tag}`].join(', ')}`;
  }

  async #insert(session: Session, lines: Buffer, tag: number): Promise<number> {
    const { endpoint, table, columns } = this.#write;
    const start = `INSERT INTO ${quoted(table)} (${quotedList(columns.map(({ name }) => name))}, ${TAG}) VALUES `;
    const [limits] = await session.all<[number]>('SELECT @@max_allowed_packet');
    const room = Number(limits![0]) - Buffer.byteLength(start) - 16;
    const inHex = columns.map(holdsBytes);
    // A field's escapes are those of a string literal.
    const literal = (field: string, index: number) =>
      field === NULL_FIELD ? 'NULL' : inHex[index] ? `UNHEX('${field}')` : `'${field.replaceAll("'", "''")}'`;

    let rows: string[] = [];
    let [stored, size] = [0, 0];
    for (const line of lines.toString().slice(0, -1).split('\n')) {
      const row = `(${line.split('\t').map(literal).join(',')},${tag})`;
      const bytes = Buffer.byteLength(row) + 1;
      if (bytes > room) {
        throw new RunError(`A row of ${bytes} bytes is too large for ${endpoint.location}.`, {
          hint: 'Raise max_allowed_packet on the server.',
        });
      }
      if (rows.length > 0 && size + bytes > Math.min(room, INSERT_BYTES)) {
        stored += await session.store(start + rows.join(','));
        [rows, size] = [[], 0];
      }
      rows.push(row);
      size += bytes;
    }
    return stored + (await session.store(start + rows.join(',')));
  }
}
