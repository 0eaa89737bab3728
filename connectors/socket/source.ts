import type { Feed, Source } from '../../core/kit.ts';
import { SpecError, STRING } from '../../core/kit.ts';
import { type Peer, Receiver } from './receiver.ts';

/** A socket cannot say what it holds, so "what is there now" is what comes within this many milliseconds. */
const GLANCE = 2000;
const ROWS_AT_ONCE = 2048;

export function openSocket(url: string, partitions: number, signal: AbortSignal): Source {
  const peer = peerOf(url);
  const connect = () => Receiver.connect(peer, signal);
  let glanced: Promise<string[]> | undefined;
  return {
    ...linesSource(url, partitions, 0, () => (glanced ??= connect().then(glance))),
    feed: socketFeed(url, partitions, connect),
  };
}

export function peerOf(url: string): Peer {
  const [, name, address, digits] = /^socket:\/\/(?:([\w.-]+)|\[([\da-f:.]+)\]):(\d+)\/?$/i.exec(url) ?? [];
  const [host, port] = [name ?? address, Number(digits)];
  if (host && port >= 1 && port <= 65535) return { url, host, port };
  throw new SpecError('A socket URL has a host and a port from 1 to 65535, and nothing else.', {
    hint: 'For example: socket://localhost:9999',
  });
}

async function glance(receiver: Receiver): Promise<string[]> {
  try {
    await receiver.gather(GLANCE);
    return receiver.take();
  } finally {
    receiver.close();
  }
}

/** It has no offset, since a peer cannot be asked to send anything again. */
function socketFeed(url: string, partitions: number, connect: () => Promise<Receiver>): Feed<Source> {
  let connection: Promise<Receiver> | undefined;
  let bounded = false;
  return {
    // No offset ties the state to one peer, so it may move.
    identity: 'a socket',
    async bound() {
      bounded = true;
    },
    async advance() {
      connection ??= connect();
      const receiver = await connection;
      if (bounded) await receiver.gather(GLANCE);
      // A full buffer means that the peer had more to send.
      if (bounded && !receiver.full) receiver.close();
      const lines = receiver.take();
      const size = lines.reduce((total, line) => total + line.length + 1, 0);
      const source = linesSource(url, partitions, size, async () => lines);
      return { source, offset: null, fresh: lines.length > 0, ended: receiver.drained };
    },
    async close() {
      (await connection)?.close();
    },
  };
}

function linesSource(url: string, partitions: number, bytes: number, lines: () => Promise<string[]>): Source {
  async function* read(fields: readonly number[]) {
    const all = await lines();
    for (let start = 0; start < all.length; start += ROWS_AT_ONCE)
      yield all.slice(start, start + ROWS_AT_ONCE).map((line) => fields.map(() => line));
  }
  return {
    kind: 'scanned',
    location: url,
    partitions,
    elements: { partitions, bytes, servesSql: true, localOnly: true, fromRows: true, splits: async () => [] },
    schema: async () => [{ name: 'value', type: STRING }],
    describe: () => ({ stream: 'lines, at most once' }),
    scan: ({ fields }) => ({ kind: 'splits', splits: async () => [{ read: () => read(fields) }] }),
  };
}
