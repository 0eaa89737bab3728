// Blocks between this machine and an exchange.

import type { Lines } from '../../../connector/sink-data.ts';
import { RunError } from '../../../errors.ts';
import type { SparkCluster } from '../cluster.ts';
import { sql } from '../connect/session.ts';
import { NO_PIECES, type SparkExchange, sumOf } from './exchange.ts';
import { blockOf } from './forms.ts';
import { type Piece, RECOMPUTED } from './protocol.ts';

/** Up to this size, elements travel in the file of the stage that reads them, which spares it a shuffle. */
const HELD_BYTES = 4 * 2 ** 20;
/** Up to this size, one query fetches all partitions. */
const AT_ONCE_BYTES = 16 * 2 ** 20;

export async function sendElements(cluster: SparkCluster, partitions: readonly Piece[][]): Promise<SparkExchange> {
  const counts = partitions.map((pieces) => sumOf(pieces.map((piece) => piece.count)));
  const bytes = sumOf(partitions.flat().map((piece) => piece.payload.length));
  const exchange = { form: { kind: 'elements' }, counts, bytes } as const;
  if (bytes <= HELD_BYTES) return { ...exchange, query: NO_PIECES, held: partitions };
  const texts = await cluster.upload(
    partitions.map((pieces, part) => pieces.map(({ count, payload }, index) => `${part} ${index} ${count} ${payload}`)),
  );
  // Cached, or every later plan that descends from these blocks would carry them.
  const view = await cluster.cache(`SELECT int(fields[0]) AS part, 0 AS writer, bigint(fields[1]) AS sequence,
    int(fields[2]) AS count, fields[3] AS payload FROM (SELECT split(value, ' ') AS fields FROM (${texts}))`);
  return { ...exchange, query: `SELECT * FROM ${view}` };
}

/** The lines that a stage wrote. `spend` is told the size of each block that is read. */
export function fetchLines(cluster: SparkCluster, exchange: SparkExchange, spend: (bytes: number) => void): Lines {
  const { counts, bytes, query } = exchange;
  let whole: Promise<Piece[][]> | undefined;

  async function* fetch(condition: string): AsyncIterable<Piece & { part: number }> {
    const texts = sql(`SELECT concat_ws(' ', part, count, payload) FROM (${query}) WHERE ${condition}`);
    for await (const batch of cluster.session.texts(texts)) {
      for (const text of batch) {
        const [part, count, payload = ''] = text.split(' ');
        yield { part: Number(part), count: Number(count), payload };
      }
    }
  }

  async function fetchWhole(): Promise<Piece[][]> {
    const partitions = counts.map((): Piece[] => []);
    for await (const piece of fetch('true')) partitions[piece.part]!.push(piece);
    return partitions;
  }

  return {
    partitions: counts.length,
    count: sumOf(counts),
    async *read(partition) {
      let missing = counts[partition]!;
      if (missing === 0) return;
      if (bytes <= AT_ONCE_BYTES) whole ??= fetchWhole();
      for await (const piece of whole ? (await whole)[partition]! : fetch(`part = ${partition}`)) {
        const block = blockOf(piece);
        spend(block.length);
        missing -= piece.count;
        yield { bytes: block, count: piece.count };
      }
      if (missing !== 0) throw new RunError(RECOMPUTED);
    },
  };
}
