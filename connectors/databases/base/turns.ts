import {
  isOfThisBoot,
  isRunning,
  type Leftover,
  type ProcessIdentity,
  RunError,
  type Turn,
  type TurnRequest,
  type Turns,
  type Verdict,
  type Witness,
} from '../../../core/kit.ts';
import { Denied, type SqlConnection, unlessMissing, withConnection } from './connection.ts';
import type { SinkDialect } from './dialect.ts';
import { MARKER, type Marker, ROW, readMarker, requireKnown, stagingPrefix } from './marker.ts';
import { lostTurn, type Manifest, Staging } from './staging.ts';
import { TableLock } from './table-lock.ts';

/** In milliseconds. Of a run on another machine, only the age of its staging tables tells anything. */
const STALE = 24 * 3_600_000;

/** Machines made from one image may share a name, so where boots are known, a process counts only within this one. */
const isRunningHere = (process: ProcessIdentity) =>
  process.started === undefined || isOfThisBoot(process) ? isRunning(process) : undefined;

interface Staged<Connection extends SqlConnection> {
  readonly staging: Staging<Connection>;
  readonly marker: Marker;
}

/** The turn is a lock of the server. A claim in a marker table is a dead run's, once somebody else has that lock. */
export class TableTurns<Connection extends SqlConnection> implements Turns {
  constructor(
    private readonly dialect: SinkDialect<Connection>,
    private readonly own: Staging<Connection>,
    private readonly signal: AbortSignal,
  ) {}

  async isClear(): Promise<boolean> {
    const staged = await withConnection(this.dialect, (connection) => this.#stagedFor(connection), this.signal);
    return staged.every(({ marker }) => !marker.claim);
  }

  async take(request: TurnRequest): Promise<Turn> {
    const { dialect, own } = this;
    const { ticket } = request;
    const lock = new TableLock(dialect, request);
    const decide = (decided: boolean) =>
      lock.holding(async (connection) => {
        await connection.store(`UPDATE ${own.marker} SET published = ${decided} WHERE id = ${ROW.claim}`);
        if (!(await readMarker(connection, own.marker))?.claim) throw lostTurn(dialect.location);
      });
    const leftovers = await lock
      .holding(async (connection) => {
        const others = (await this.#stagedFor(connection)).filter(
          ({ staging }) => !ticket || staging.marker !== own.marker,
        );
        for (const other of others) await this.#sweep(connection, other, request);
        if (ticket) await own.mark(connection, ROW.claim, ticket);
        return others.filter(({ marker }) => marker.claim).map((other) => this.#leftover(other, lock));
      })
      .catch((error: unknown) => {
        lock.close();
        throw error;
      });
    return {
      leftovers,
      ready: () =>
        lock.holding(async (connection) => {
          const manifest = (await readMarker<Manifest>(connection, own.marker))?.manifest;
          if (!manifest) throw new RunError(`The staging tables for ${dialect.location} have been dropped.`);
          return !(await own.isOutdated(connection, manifest.content));
        }),
      confirm: () => decide(false),
      decide,
      async release() {
        const unclaim = (connection: Connection) =>
          unlessMissing(connection.store(`DELETE FROM ${own.marker} WHERE id = ${ROW.claim}`));
        if (ticket) await lock.holding(unclaim);
        lock.close();
      },
      leave: async () => lock.close(),
    };
  }

  async consult({ run, sink, target }: Witness): Promise<Verdict | undefined> {
    const { dialect } = this;
    if (target.system !== dialect.target.system) return undefined;
    const read = async (connection: Connection) => {
      const table = await dialect.createIntrospector(connection).findBeside(target, stagingPrefix(run, sink) + MARKER);
      return table === undefined ? undefined : readMarker(connection, table);
    };
    const marker = await withConnection(dialect.driverFor?.(target) ?? dialect, read, this.signal);
    if (!marker) return 'gone';
    return (marker.verdict ?? marker.claim)?.flag ? 'decided' : 'undecided';
  }

  /** What any run has staged for this table. */
  async #stagedFor(connection: Connection): Promise<Staged<Connection>[]> {
    const staged: Staged<Connection>[] = [];
    for (const name of await this.dialect.createIntrospector(connection).tablesLike(`_tsspark_%${MARKER}`)) {
      const marker = /^_tsspark_\w+_[\da-f]{12}_marker$/.test(name) ? await readMarker(connection, name) : undefined;
      if (marker?.owner?.content.table !== this.dialect.table) continue;
      staged.push({ marker, staging: new Staging(this.dialect, name.slice(0, -MARKER.length)) });
    }
    return staged;
  }

  async #sweep(connection: Connection, { staging, marker }: Staged<Connection>, { warn }: TurnRequest): Promise<void> {
    if (marker.claim || marker.verdict) return;
    const { run, process, since } = marker.owner!.content;
    const running = isRunningHere(process);
    const tell = () =>
      warn(
        `Run ${run} has left ${staging.marker} and its rows beside ${this.dialect.location}. If that run has ended, run its job again or drop them.`,
      );
    if (running === false)
      await staging.drop(connection).catch((error) => (error instanceof Denied ? tell() : Promise.reject(error)));
    else if (!running && Date.now() - since > STALE) tell();
  }

  #leftover({ staging, marker }: Staged<Connection>, lock: TableLock<Connection>): Leftover {
    requireKnown(marker.claim!, this.dialect.location);
    const { content: ticket, flag: decided } = marker.claim!;
    const change = (connection: Connection, values: string) =>
      connection.store(`UPDATE ${staging.marker} SET ${values} WHERE id = ${ROW.claim}`);
    return {
      ticket,
      decided,
      finish: async () => void (await withConnection(this.dialect, (connection) => staging.publish(connection))),
      undo: async () => void (await lock.holding((connection) => change(connection, 'published = false'))),
      dismiss: (finished) =>
        lock.holding(async (connection) => {
          // A run that has only lost its connection must find out what became of it.
          const asked = ticket.remembered || isRunningHere(marker.owner!.content.process) !== false;
          if (!asked) return staging.drop(connection);
          await change(connection, `id = ${ROW.verdict}, published = ${finished}`);
          await staging.dropRows(connection);
        }),
    };
  }
}
