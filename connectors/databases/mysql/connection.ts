import { connect, type Socket } from 'node:net';
import { Readable } from 'node:stream';
import type { Connection, FieldPacket, QueryOptions, ResultSetHeader } from 'mysql2';
import { JobError, messageOf, RunError } from '../../../core/kit.ts';
import { noteAnswer, TransientError } from '../../http/retry.ts';
import { type Driver, type SqlConnection, TableExists, TableMissing } from '../base/connection.ts';
import { Link } from '../base/link.ts';
import type { RowCollector } from '../base/row-collector.ts';
import type { Endpoint } from './endpoint.ts';

/**
 * The hook by which mysql2 asks for a row parser. Its own parser makes an object of each value, which costs more than all
 * else in a read. The hook is not public, so package.json pins the version.
 */
interface Execution {
  buildParserFromFields(fields: FieldPacket[]): new () => { next(packet: { buffer: Buffer; offset: number }): void };
}

/** Too many connections, shutdown, network faults, a lock wait, a deadlock, concurrent DDL, a killed connection. */
const TRANSIENT_ERRORS = new Set([1040, 1053, 1158, 1159, 1160, 1161, 1203, 1205, 1213, 1684, 1927, 4031]);
const TRANSIENT_CODES = /^(?:PROTOCOL_CONNECTION_LOST|ECONN\w+|EPIPE|ETIMEDOUT|E\w+UNREACH|EAI_AGAIN)$/;
const TABLE_FAULTS: Readonly<Record<number, typeof RunError>> = { 1050: TableExists, 1146: TableMissing };
/** This warning says only that the binary log holds a statement whose row order is not fixed. */
const UNSAFE_FOR_LOG = 1592;
const QUEUED_BLOCKS = 8;
const FILE_PACKET = 2 ** 16;

const serversWithoutTls = new Set<string>();

/** The server's number for the failure, if it was the server that refused. */
export const errorNumber = (error: unknown): number | undefined =>
  error instanceof RunError ? (error.cause as { errno?: number } | undefined)?.errno : undefined;

export const driverOf = (endpoint: Endpoint): Driver<MysqlConnection> => ({
  patience: endpoint.patience,
  connect: (signal) => MysqlConnection.open(endpoint, signal),
});

/** One connection, doing one thing at a time. */
export class MysqlConnection implements SqlConnection {
  readonly endpoint: Endpoint;
  readonly #socket: Socket;
  readonly #client: Connection;
  readonly #link: Link;

  static async open(endpoint: Endpoint, signal?: AbortSignal): Promise<MysqlConnection> {
    const { createConnection } = (await import('mysql2')).default;
    const { host, port, tls, timeout } = endpoint;
    const server = `${host}:${port}`;
    const secure = tls === 'preferred' ? !serversWithoutTls.has(server) : tls !== 'disabled';
    signal?.throwIfAborted();
    const connection = new MysqlConnection(createConnection, endpoint, secure, signal);
    try {
      await connection.#link.wait((done) => connection.#client.connect(done), endpoint.connectTimeout);
      noteAnswer(endpoint.patience.server);
      // A slow consumer must not look dead to the server, and a lock must not be waited for after we have left.
      const seconds = Math.ceil(timeout);
      await connection.run(
        `SET NAMES utf8mb4, time_zone = '+00:00', autocommit = 1, sql_auto_is_null = 0, sql_notes = 1,
          sql_safe_updates = 0, sql_select_limit = 18446744073709551615, net_write_timeout = 86400,
          net_read_timeout = ${seconds}, lock_wait_timeout = ${seconds}, innodb_lock_wait_timeout = ${seconds}`,
      );
      return connection;
    } catch (error) {
      connection.close();
      const cause = (error as { cause?: { code?: string } }).cause;
      if (tls !== 'preferred' || cause?.code !== 'HANDSHAKE_NO_SSL_SUPPORT') throw error;
      serversWithoutTls.add(server);
      return MysqlConnection.open(endpoint, signal);
    }
  }

  private constructor(
    createConnection: typeof import('mysql2').createConnection,
    endpoint: Endpoint,
    secure: boolean,
    signal?: AbortSignal,
  ) {
    const { host, port, user, password, database, tls, certificates } = endpoint;
    this.endpoint = endpoint;
    // Without `_host`, the certificate of a server that is named by its address would be checked against "localhost".
    this.#socket = Object.assign(connect({ host, port, noDelay: true, keepAlive: true }), { _host: host });
    const verification = { rejectUnauthorized: tls.startsWith('verify'), verifyIdentity: tls === 'verify-identity' };
    this.#client = createConnection({
      stream: this.#socket,
      host,
      port,
      user,
      password,
      database,
      ssl: secure ? { ...certificates, ...verification } : undefined,
      allowPublicKeyRetrieval: endpoint.allowPublicKeyRetrieval,
      flags: ['LOCAL_FILES'],
      connectTimeout: 0,
      supportBigNumbers: true,
      dateStrings: true,
      jsonStrings: true,
    });
    this.#link = new Link(this.#socket, endpoint, (cause) => this.#explained(cause), signal);
    this.#client.on('error', (error) => this.#link.fail(this.#explained(error)));
  }

  async run(sql: string): Promise<void> {
    await this.#query({ sql });
  }

  all<Row extends unknown[]>(sql: string): Promise<Row[]> {
    return this.#query({ sql, rowsAsArray: true });
  }

  /** The columns of a query that gives no rows. */
  fields(sql: string): Promise<FieldPacket[]> {
    return this.#link.wait((done) => this.#client.query(sql, (error, _, fields) => done(error, fields)));
  }

  /** Runs a statement, with the content of its LOCAL INFILE, and counts the rows. A warning means a changed value. */
  async store(sql: string, file?: Buffer): Promise<number> {
    const infileStreamFactory = file && (() => Readable.from(piecesOf(file)));
    const { affectedRows, warningStatus } = await this.#query<ResultSetHeader>({ sql, infileStreamFactory });
    if (warningStatus === 0) return affectedRows;
    const warnings = await this.all<[string, number, string]>('SHOW WARNINGS');
    if (warnings.length > 0 && warnings.every(([, code]) => code === UNSAFE_FOR_LOG)) return affectedRows;
    const reason = warnings.find(([, code]) => code !== UNSAFE_FOR_LOG)?.[2] ?? 'the server gave a warning';
    const plain = reason.replace(/ at row \d+$/, '').replace(/`[^`]*`\.`_tsspark_\w+`\./, '');
    throw new RunError(`${this.endpoint.location} cannot hold a value unchanged: ${plain}.`, {
      hint: 'Widen the column, or convert the value in a step.',
    });
  }

  /** Streams a query. The server waits while the blocks are not taken. */
  async *stream(sql: string, collect: (fields: FieldPacket[]) => RowCollector): AsyncGenerator<Uint8Array> {
    const client = this.#client;
    const blocks: Uint8Array[] = [];
    let collector: RowCollector | undefined;
    let ended = false;
    let wake = () => {};
    const fail = (error: unknown) => this.#link.fail(this.#explained(error));
    const next = ({ buffer, offset }: { buffer: Buffer; offset: number }) => {
      try {
        const block = this.#link.failure ? undefined : collector!.add(buffer, offset);
        if (!block) return;
        if (blocks.push(block) >= QUEUED_BLOCKS) client.pause();
        wake();
      } catch (error) {
        this.#link.fail(error);
      }
    };

    this.#link.isBusy = true;
    const execution = client.execute(sql).on('error', fail);
    execution.on('end', () => {
      ended = true;
      wake();
    });
    (execution as unknown as Execution).buildParserFromFields = (fields) => {
      collector = collect(fields);
      return class {
        next = next;
      };
    };
    while (blocks.length > 0 || !ended) {
      if (blocks.length > 0) yield blocks.shift()!;
      else {
        await this.#link.wait((done) => {
          wake = () => done(null);
          client.resume();
        });
        this.#link.isBusy = true;
      }
    }
    if (this.#link.failure) throw this.#link.failure;
    this.#link.isBusy = false;
    const rest = collector!.rest();
    if (rest) yield rest;
  }

  close(): void {
    this.#link.close(() => this.#client.end(() => this.#socket.destroySoon()));
  }

  #query<Result>(options: QueryOptions): Promise<Result> {
    return this.#link.wait((done) => this.#client.query(options, (error, result) => done(error, result as Result)));
  }

  #explained(cause: unknown): JobError {
    if (cause instanceof JobError) return cause;
    const { errno = 0, code = '' } = cause as { errno?: number; code?: string };
    const message = `${this.endpoint.location}: ${(messageOf(cause) || code).replace(/\.?$/, '.')}`;
    if (TRANSIENT_ERRORS.has(errno)) noteAnswer(this.endpoint.patience.server);
    if (message.includes('allowPublicKeyRetrieval')) {
      return new RunError(`${this.endpoint.location} wants TLS for the first login of this user.`, {
        hint: "Turn TLS on. Or add allowPublicKeyRetrieval=true to the URL, which takes the server's key on trust.",
        cause,
      });
    }
    if (TRANSIENT_ERRORS.has(errno) || TRANSIENT_CODES.test(code)) return new TransientError(message, { cause });
    return new (TABLE_FAULTS[errno] ?? RunError)(message, { cause });
  }
}

function* piecesOf(file: Buffer): Generator<Buffer> {
  for (let at = 0; at < file.length; at += FILE_PACKET) yield file.subarray(at, at + FILE_PACKET);
}
