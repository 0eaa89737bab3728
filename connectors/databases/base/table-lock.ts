import type { TurnRequest } from '../../../core/kit.ts';
import { retrying, TransientError } from '../../http/retry.ts';
import type { SqlConnection } from './connection.ts';
import type { SinkDialect } from './dialect.ts';

/** In seconds. The lock of a machine that has died ends after a silence. */
const HEARTBEAT = 5;
const SILENCE = 60;

/** The server's lock on writing one table, which lasts as long as a connection of its own. */
export class TableLock<Connection extends SqlConnection> {
  readonly #heartbeat = setInterval(() => this.#beat(), 1000 * HEARTBEAT).unref();
  #connection?: Connection;
  #busy: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly dialect: SinkDialect<Connection>,
    private readonly request: Pick<TurnRequest, 'signal' | 'onWait'>,
  ) {}

  /** Does repeatable work under the lock. If the connection was lost, others may have had it meanwhile. */
  holding<Result>(work: (connection: Connection) => Promise<Result>): Promise<Result> {
    const attempt = async () => {
      try {
        return await work(this.#connection ?? (await this.#acquire()));
      } catch (error) {
        if (error instanceof TransientError) this.#drop();
        throw error;
      }
    };
    const result = this.#busy.then(() => retrying(this.dialect.patience, attempt));
    this.#busy = result.catch(() => {});
    return result;
  }

  close(): void {
    clearInterval(this.#heartbeat);
    this.#drop();
  }

  async #acquire(): Promise<Connection> {
    const connection = await this.dialect.connect();
    this.#connection = connection;
    const editor = this.dialect.createEditor(connection);
    await editor.beStrict?.();
    while (!(await editor.lock(SILENCE))) {
      this.request.onWait();
      this.request.signal.throwIfAborted();
    }
    return connection;
  }

  #beat(): void {
    this.#busy = this.#busy.then(() => this.#connection?.all('SELECT 1')).catch(() => this.#drop());
  }

  #drop(): void {
    this.#connection?.close();
    this.#connection = undefined;
  }
}
