import { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import type { Client, FieldDef, QueryArrayResult } from 'pg';
import { RunError } from '../../../core/kit.ts';
import { noteAnswer } from '../../http/retry.ts';
import { Denied, type SqlConnection } from '../base/connection.ts';
import { Link } from '../base/link.ts';
import type { RowCollector } from '../base/row-collector.ts';
import { CopyOut, copyDataHeader } from './copy-out.ts';
import type { Endpoint } from './endpoint.ts';
import { explained, faultOf } from './faults.ts';
import { quoted, textLiteral } from './sql-text.ts';

type Pg = Pick<typeof import('pg'), 'Client' | 'Query'>;

/** The driver's connection, with the methods that its declarations leave out. */
interface Wire {
  readonly stream: Duplex;
  query(sql: string): void;
  endCopyFrom(): void;
}

const BOOLEAN_OID = 16;
const QUEUED_BLOCKS = 8;
/** In milliseconds. A firewall must not forget the connection that holds a snapshot. */
const KEEP_ALIVE = 60_000;
/** pg_hba.conf has no line for such a connection. It may have one for the other kind, with or without TLS. */
const NO_ENTRY = '28000';
/** In seconds. A publish whose machine has died holds its locks no longer. */
const IDLE_WRITER = 60;

/** Whatever the defaults of the server and the role, values have one spelling, and a scan that is repeated has one order. */
const SETTINGS = {
  TimeZone: 'UTC',
  DateStyle: 'ISO',
  IntervalStyle: 'postgres',
  extra_float_digits: '3',
  bytea_output: 'hex',
  array_nulls: 'on',
  synchronize_seqscans: 'off',
  default_transaction_isolation: 'read committed',
  idle_in_transaction_session_timeout: '0',
};

/** One connection, doing one thing at a time. */
export class PostgresConnection implements SqlConnection {
  readonly endpoint: Endpoint;
  /** The schema of the entry's table, unless it is left to the search path. */
  schema?: string;
  /** The one that the user has chosen. */
  searchPath = '';
  readonly #pg: Pg;
  readonly #socket = new Socket();
  readonly #client: Client;
  readonly #link: Link;
  /** The server has offered to tie the login to this TLS session. */
  #canBind = false;

  static async open(endpoint: Endpoint, signal?: AbortSignal): Promise<PostgresConnection> {
    const pg = (await import('pg')).default;
    const attempt = (secure: boolean) => {
      signal?.throwIfAborted();
      const connection = new PostgresConnection(pg, endpoint, secure, signal);
      return connection.#orClosed(connection.#start());
    };
    const secure = endpoint.tls !== 'disabled' && !endpoint.triesPlainFirst;
    const lacksTls = (error: unknown) => error instanceof RunError && error.message.includes('does not support SSL');
    return attempt(secure).catch((first: unknown) => {
      if (endpoint.tls !== 'preferred' || !(lacksTls(first) || faultOf(first).code === NO_ENTRY)) throw first;
      return attempt(!secure).catch((second: unknown) => Promise.reject(lacksTls(second) ? first : second));
    });
  }

  /** For a sink: a bare name means a table in the schema that has the entry's table, or that will get it. */
  static async openBesideTable(endpoint: Endpoint, signal?: AbortSignal): Promise<PostgresConnection> {
    const connection = await PostgresConnection.open(endpoint, signal);
    return connection.#orClosed(connection.#enterSchema());
  }

  private constructor(pg: Pg, endpoint: Endpoint, secure: boolean, signal?: AbortSignal) {
    const { host, port, user, database, options, tls, certificates } = endpoint;
    this.endpoint = endpoint;
    this.schema = endpoint.schema;
    this.#pg = pg;
    this.#client = new pg.Client({
      stream: () => this.#socket,
      host,
      port,
      user,
      database,
      options,
      password: () => this.#password(),
      application_name: endpoint.applicationName,
      keepAlive: true,
      keepAliveInitialDelayMillis: KEEP_ALIVE,
      enableChannelBinding: secure && endpoint.channelBinding !== undefined,
      ssl: secure && {
        ...certificates,
        rejectUnauthorized: tls.startsWith('verify'),
        ...(tls === 'verify-ca' && { checkServerIdentity: () => undefined }),
      },
      types: { getTypeParser: (oid: number) => (text: string) => (oid === BOOLEAN_OID ? text === 't' : text) },
    });
    this.#link = new Link(this.#socket, endpoint, (cause) => explained(cause, endpoint), signal);
    this.#client.on('error', (error) => this.#link.fail(explained(error, endpoint)));
  }

  /** SQL for a table beside the entry's own. */
  nameOf(table: string): string {
    return this.schema === undefined ? quoted(table) : `${quoted(this.schema)}.${quoted(table)}`;
  }

  /** SQL for its number in the catalog, which is NULL if there is no such table. */
  oidOf(table: string): string {
    return `to_regclass(${textLiteral(this.nameOf(table))})::oid`;
  }

  async run(sql: string): Promise<void> {
    await this.#query(sql);
  }

  /** Values come as the server's text, except booleans and NULL. */
  async all<Row extends unknown[]>(sql: string): Promise<Row[]> {
    return (await this.#query(sql)).rows as Row[];
  }

  async store(sql: string): Promise<number> {
    return (await this.#query(sql)).rowCount ?? 0;
  }

  /** The columns of a query that gives no rows. */
  async fields(sql: string): Promise<FieldDef[]> {
    return (await this.#query(sql)).fields;
  }

  /** Runs statements of which the last is a COPY FROM STDIN, and counts its rows. */
  async copyIn(sql: string, chunks: readonly Buffer[]): Promise<number> {
    const results = await this.#link.wait<QueryArrayResult | QueryArrayResult[]>((done) => {
      const query = Object.assign(new this.#pg.Query(sql), {
        callback: done,
        handleCopyInResponse(wire: Wire) {
          // The driver's own method would copy each chunk to put a header before it.
          for (const chunk of chunks) {
            wire.stream.write(copyDataHeader(chunk.length));
            wire.stream.write(chunk);
          }
          wire.endCopyFrom();
        },
      });
      this.#client.query(query);
    });
    return [results].flat().at(-1)!.rowCount ?? 0;
  }

  /**
   * Runs statements of which one is a binary COPY TO STDOUT. The server waits while the blocks are not taken.
   * The socket is taken from the driver, so the connection can then only be closed.
   */
  async *copyOut(sql: string, collector: RowCollector): AsyncGenerator<Uint8Array> {
    const wire = this.#client.connection as unknown as Wire;
    const copy = new CopyOut(collector);
    let wake = () => {};
    wire.stream.removeAllListeners('data').on('data', (chunk: Buffer) => {
      try {
        if (!this.#link.failure) copy.add(chunk);
      } catch (error) {
        this.#link.fail(explained(error, this.endpoint));
      }
      if (copy.blocks.length >= QUEUED_BLOCKS) wire.stream.pause();
      if (copy.blocks.length > 0 || copy.hasEnded) wake();
    });
    wire.query(sql);
    while (copy.blocks.length > 0 || !copy.hasEnded) {
      this.#link.isBusy = true;
      if (copy.blocks.length > 0) yield copy.blocks.shift()!;
      else {
        await this.#link.wait((done) => {
          wake = () => done(null);
          wire.stream.resume();
        });
      }
    }
    this.#link.isBusy = false;
    wire.stream.resume();
  }

  close(): void {
    this.#link.close(() => {
      this.#client.end(() => {});
      this.#socket.unref();
    });
  }

  /** Sets those of the settings that this version of the server has. */
  async set(settings: Readonly<Record<string, string>>): Promise<void> {
    const rows = Object.entries(settings).map((pair) => `(${pair.map(textLiteral).join(', ')})`);
    await this.run(`SELECT set_config(name, value, false) FROM (VALUES ${rows.join(', ')}) AS wanted (name, value)
      WHERE current_setting(name, true) IS NOT NULL AND (name <> 'client_connection_check_interval' OR version() ~ 'linux')`);
  }

  async #start(): Promise<void> {
    const { connectTimeout, timeout, searchPath, patience } = this.endpoint;
    const wire = this.#client.connection;
    let isVerified = false;
    wire.once('authenticationSASL', ({ mechanisms }: { mechanisms: string[] }) => {
      this.#canBind = this.#client.ssl && mechanisms.includes('SCRAM-SHA-256-PLUS');
    });
    wire.once('authenticationSASLFinal', () => {
      isVerified = true;
    });
    await this.#link.wait((done) => this.#client.connect(done), connectTimeout);
    noteAnswer(patience.server);
    this.#requireBinding(this.#canBind && isVerified);
    await this.set({
      ...SETTINGS,
      // Neither a lock nor a query is waited for after we have left.
      lock_timeout: `${Math.ceil(timeout)}s`,
      client_connection_check_interval: '2s',
      ...(searchPath && { search_path: searchPath }),
    });
  }

  #requireBinding(isBound: boolean): void {
    if (this.endpoint.channelBinding === 'require' && !isBound)
      throw new RunError(`${this.endpoint.location} offers no channel binding, which the URL requires.`);
  }

  #password(): string {
    const { password, location, user } = this.endpoint;
    this.#requireBinding(this.#canBind);
    if (password) return password;
    throw new RunError(`${location} asks for a password for the user "${user}".`, { hint: 'Set "password".' });
  }

  async #enterSchema(): Promise<void> {
    const { schema, table, location, user } = this.endpoint;
    const wanted = schema
      ? `nspname = ${textLiteral(schema)}`
      : `oid = coalesce((SELECT relnamespace FROM pg_class WHERE oid = ${this.oidOf(table!)}),
        (SELECT oid FROM pg_namespace WHERE nspname = current_schema()))`;
    const [row] = await this.all<[string, boolean, string]>(
      `SELECT nspname, has_schema_privilege(oid, 'usage'), current_setting('search_path') FROM pg_namespace WHERE ${wanted}`,
    );
    if (!row) {
      const absent = schema
        ? `the schema "${schema}" does not exist`
        : `the search path has no schema that "${user}" may use`;
      throw new RunError(`${location}: ${absent}.`);
    }
    if (!row[1]) throw new Denied(`${location}: permission denied for schema ${row[0]}.`);
    [this.schema, , this.searchPath] = row;
    await this.set({
      search_path: [quoted(row[0]), this.searchPath].filter(Boolean).join(', '),
      idle_in_transaction_session_timeout: `${IDLE_WRITER}s`,
    });
  }

  async #orClosed(work: Promise<void>): Promise<this> {
    try {
      await work;
      return this;
    } catch (error) {
      this.#link.fail(error);
      this.close();
      throw error;
    }
  }

  #query(text: string): Promise<QueryArrayResult> {
    return this.#link.wait((done) => this.#client.query({ text, rowMode: 'array' }, done));
  }
}
