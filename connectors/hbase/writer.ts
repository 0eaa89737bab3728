import type { Row, WrittenPartition } from '../../core/kit.ts';
import { decodeBlock, RunError } from '../../core/kit.ts';
import { type Bytes, showBytes, toBase64 } from './bytes.ts';
import type { Encoding } from './codec.ts';
import { fingerprintOf, packFingerprints, type Share } from './fingerprints.ts';
import { type Endpoint, Gateway, type WireRow } from './gateway.ts';
import { type MappedColumn, markersOf, witnessesOf } from './layout.ts';
import { type RowEncoder, rowEncoder } from './row-encoder.ts';

/** One pass over the staged rows. Only `put` changes the table. */
export type Pass =
  /** Encodes every value, and answers whether one is NULL. With `newKeys`, it fails on a row that the table has. */
  | { readonly kind: 'check'; readonly newKeys: boolean }
  /** Answers with the packed fingerprints of the keys in the share. */
  | { readonly kind: 'fingerprint'; readonly share: Share }
  /** Answers with each key that has this fingerprint, and how often it occurs. */
  | { readonly kind: 'find'; readonly share: Share; readonly fingerprint: string }
  | { readonly kind: 'put'; readonly removeOld: boolean };

/** Plain JSON. */
export interface TableWrite {
  readonly endpoint: Endpoint;
  readonly encoding: Encoding;
  /** In the order of the rows' columns. */
  readonly columns: readonly MappedColumn[];
  readonly pass: Pass;
}

const BATCH_ROWS = 2000;
const BATCH_BYTES = 2 * 2 ** 20;

export async function writePartition(write: TableWrite, { blocks, types }: WrittenPartition): Promise<unknown> {
  const { endpoint, encoding, columns, pass } = write;
  const encoder = rowEncoder(columns, types, encoding);
  const gateway = new Gateway(endpoint);
  function* rows() {
    for (const block of blocks) yield* decodeBlock(block, types);
  }

  switch (pass.kind) {
    case 'check': {
      let hasNulls = false;
      for (const batch of batches(rows(), encoder)) {
        hasNulls ||= batch.some(hasNull);
        if (pass.newKeys) await requireNew(gateway, batch, witnessesOf(columns));
      }
      return hasNulls;
    }
    case 'fingerprint': {
      const prints: bigint[] = [];
      for (const row of rows()) {
        const print = fingerprintOf(encoder.key(row), pass.share);
        if (print !== undefined) prints.push(print);
      }
      return packFingerprints(prints);
    }
    case 'find': {
      const wanted = BigInt(pass.fingerprint);
      const counts = new Map<Bytes, number>();
      for (const row of rows()) {
        const key = encoder.key(row);
        if (fingerprintOf(key, pass.share) === wanted) counts.set(key, (counts.get(key) ?? 0) + 1);
      }
      return [...counts];
    }
    case 'put': {
      const toWire = wireEncoder(columns);
      for (const batch of batches(rows(), encoder)) {
        await gateway.put(batch.map(toWire));
        if (pass.removeOld) await removeOldCells(gateway, batch.filter(hasNull));
      }
      return null;
    }
  }
}

interface EncodedRow {
  readonly key: Bytes;
  readonly cells: ReturnType<RowEncoder['cells']>;
}

const hasNull = ({ cells }: EncodedRow): boolean => cells.some(([, value]) => value === null);

/** A row is never divided, since HBase applies one row of a put atomically. */
function* batches(rows: Iterable<Row>, encoder: RowEncoder): Generator<EncodedRow[]> {
  let batch: EncodedRow[] = [];
  let size = 0;
  for (const row of rows) {
    const key = encoder.key(row);
    const cells = encoder.cells(row, key);
    batch.push({ key, cells });
    for (const [cell, value] of cells) size += key.length + cell.length + (value?.length ?? 0);
    if (batch.length < BATCH_ROWS && size < BATCH_BYTES) continue;
    yield batch;
    [batch, size] = [[], 0];
  }
  if (batch.length > 0) yield batch;
}

function wireEncoder(columns: readonly MappedColumn[]): (row: EncodedRow) => WireRow {
  const names = new Map(witnessesOf(columns).map((cell) => [cell, toBase64(cell)]));
  const markers = markersOf(columns).map((cell) => ({ column: names.get(cell)!, $: '' }));
  return ({ key, cells }) => {
    const Cell: WireRow['Cell'] = [];
    for (const [cell, value] of cells) if (value !== null) Cell.push({ column: names.get(cell)!, $: toBase64(value) });
    return { key: toBase64(key), Cell: Cell.length > 0 ? Cell : markers };
  };
}

async function requireNew(gateway: Gateway, rows: readonly EncodedRow[], witnesses: readonly Bytes[]): Promise<void> {
  for (const [key, cells] of await gateway.cellsIn(rows.map((row) => row.key))) {
    if (!cells.some((cell) => witnesses.includes(cell))) continue;
    throw new RunError(`The table ${gateway.endpoint.location} already has the row ${showBytes(key)}.`, {
      hint: 'The mode append only adds rows. To replace them, use mode: upsert.',
    });
  }
}

/** A delete costs a request for each row, so it first asks which of the NULLs have an old value. */
async function removeOldCells(gateway: Gateway, rows: readonly EncodedRow[]): Promise<void> {
  const present = await gateway.cellsIn(rows.map(({ key }) => key));
  await gateway.remove(
    rows.map(({ key, cells }) => [
      key,
      cells.flatMap(([cell, value]) => (value === null && present.get(key)?.includes(cell) ? [cell] : [])),
    ]),
  );
}
