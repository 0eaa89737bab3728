// A staged sink's marker table. A later release must find and understand it, so its name and its rows keep their form.

import { createHash } from 'node:crypto';
import { type ProcessIdentity, RunError, type Ticket } from '../../../core/kit.ts';
import { type SqlConnection, unlessMissing } from './connection.ts';

/** The ids of its rows. Each has JSON in `manifest`, and a flag in `published`. The first release had only the first. */
export const ROW = {
  /** What is to be published, and whether it has been. */
  manifest: 1,
  /** An `Owner`. */
  owner: 2,
  /** The ticket of a run that has the turn, and whether its publish is decided. */
  claim: 3,
  /** The same once another run has settled it. */
  verdict: 4,
} as const;

export interface Owner {
  readonly version: 1;
  readonly run: string;
  readonly table: string;
  readonly process: ProcessIdentity;
  /** Milliseconds since 1970. */
  readonly since: number;
}

export const MARKER = '_marker';

export function stagingPrefix(runId: string, sinkName: string): string {
  const digest = createHash('sha256').update(`${runId}\n${sinkName}`).digest('hex').slice(0, 12);
  return `_tsspark_${runId.toLowerCase().replace(/\W/g, '_').slice(0, 32)}_${digest}`;
}

export interface MarkerRow<Content> {
  readonly content: Content;
  readonly flag: boolean;
}

export interface Marker<Manifest = unknown> {
  readonly manifest?: MarkerRow<Manifest>;
  readonly owner?: MarkerRow<Owner>;
  readonly claim?: MarkerRow<Ticket>;
  readonly verdict?: MarkerRow<Ticket>;
}

/** Undefined if there is no such table. `table` is SQL, and may end in a clause that locks it. */
export async function readMarker<Manifest>(
  connection: SqlConnection,
  table: string,
): Promise<Marker<Manifest> | undefined> {
  const rows = await unlessMissing(
    connection.all<[number, string, number]>(`SELECT id, manifest, published FROM ${table}`),
  );
  if (!rows) return undefined;
  const named = Object.entries(ROW).flatMap(([name, id]) =>
    rows
      .filter((row) => Number(row[0]) === id)
      .map(([, json, flag]) => [name, { content: JSON.parse(json), flag: !!flag }] as const),
  );
  return Object.fromEntries(named);
}

export function requireKnown({ content }: MarkerRow<{ version: number }>, location: string, latest = 1): void {
  if (!(content.version >= 1 && content.version <= latest))
    throw new RunError(`The rows for ${location} were staged by a newer tsspark.`);
}
