import { shownUrl } from './connection.ts';

/** The names that the sources of the latest runs mention, by run and database. */
const mentioned = new Map<string, Set<string>>();
const MOST_REMEMBERED = 1000;

const keyOf = (runId: string, url: string) => `${runId} ${shownUrl(url)}`;
const wordsOf = (text: string) => text.toLowerCase().match(/[\p{L}\p{N}_$]+/gu) ?? [];

/** `from` is a table's name or a query. We cannot parse another database's SQL, so any of its words may be a table. */
export function noteRead(runId: string, url: string, from: string): void {
  const key = keyOf(runId, url);
  mentioned.set(key, new Set([...(mentioned.get(key) ?? []), ...wordsOf(from)]));
  if (mentioned.size > MOST_REMEMBERED) mentioned.delete(mentioned.keys().next().value!);
}

export const isRead = (runId: string, url: string, table: string): boolean =>
  mentioned.get(keyOf(runId, url))?.has(wordsOf(table).at(-1) ?? '') ?? false;
