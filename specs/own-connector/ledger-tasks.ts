// The ledger's code that runs in tasks: on worker threads, or on Spark's executors.
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { decodeBlock, type Row, type WrittenPartition } from 'tsspark/kit';

/** Answers with the file's name, which reaches the sink only from the attempt that counts. */
export async function write({ folder, runId }: { folder: string; runId: string }, partition: WrittenPartition) {
  const name = `${runId}-${partition.index}-${partition.attempt}`;
  const rows = [...partition.blocks].flatMap((block) => decodeBlock(block, partition.types));
  await writeFile(join(folder, name), serialize(rows));
  return name;
}

export async function* read({ file, fields }: { file: string; fields: number[] }) {
  const rows: Row[] = deserialize(await readFile(file));
  yield rows.map((row) => fields.map((field) => row[field]));
}
