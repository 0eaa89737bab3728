import type { DataType, WrittenPartition } from '../../../core/kit.ts';
import { RunError } from '../../../core/kit.ts';
import type { TableColumn } from '../base/dialect.ts';
import { type BulkLoader, type Load, TAG, writeTagged } from '../base/writer.ts';
import { errorNumber, MysqlConnection } from './connection.ts';
import { STRICT_MODE } from './editor.ts';
import type { Endpoint } from './endpoint.ts';
import { holdsBytes, rowEncoder } from './row-encoder.ts';
import { quoted, quotedList } from './sql-text.ts';

/** Plain JSON. */
export interface StagedWrite {
  readonly endpoint: Endpoint;
  readonly table: string;
  /** In the order of the rows' columns. */
  readonly columns: readonly TableColumn[];
}

const NULL_FIELD = '\\N';
const INSERT_BYTES = 2 ** 20;
const LOCAL_FILES_FORBIDDEN = [1148, 3948, 4166];

export const writePartition = async (write: StagedWrite, { blocks, types }: WrittenPartition): Promise<number[]> =>
  writeTagged(new MysqlLoader(write, types), blocks);

/** Loads with LOAD DATA LOCAL, or with INSERT where the server forbids that. */
class MysqlLoader implements BulkLoader<MysqlConnection> {
  readonly location: string;
  readonly patience: Endpoint['patience'];
  readonly encode: BulkLoader<MysqlConnection>['encode'];
  readonly #write: StagedWrite;
  #mayLoadFiles = true;

  constructor(write: StagedWrite, types: readonly DataType[]) {
    this.#write = write;
    this.location = write.endpoint.location;
    this.patience = write.endpoint.patience;
    this.encode = rowEncoder(write.columns, types, write.endpoint);
  }

  async connect(): Promise<MysqlConnection> {
    const connection = await MysqlConnection.open(this.#write.endpoint);
    try {
      await connection.run(STRICT_MODE);
      return connection;
    } catch (error) {
      connection.close();
      throw error;
    }
  }

  async load(connection: MysqlConnection, { pieces }: Load, tag: number): Promise<number> {
    const lines = Buffer.concat(pieces);
    try {
      if (this.#mayLoadFiles) return await connection.store(this.#loadStatement(tag), lines);
    } catch (error) {
      if (!LOCAL_FILES_FORBIDDEN.includes(errorNumber(error) ?? 0)) throw error;
      this.#mayLoadFiles = false;
    }
    return this.#insert(connection, lines, tag);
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

  async #insert(connection: MysqlConnection, lines: Buffer, tag: number): Promise<number> {
    const { endpoint, table, columns } = this.#write;
    const start = `INSERT INTO ${quoted(table)} (${quotedList(columns.map(({ name }) => name))}, ${TAG}) VALUES `;
    const [limits] = await connection.all<[number]>('SELECT @@max_allowed_packet');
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
        stored += await connection.store(start + rows.join(','));
        [rows, size] = [[], 0];
      }
      rows.push(row);
      size += bytes;
    }
    return stored + (await connection.store(start + rows.join(',')));
  }
}
