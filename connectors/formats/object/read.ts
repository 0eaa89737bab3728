import { crc32 } from 'node:zlib';
import { decodeValues, RunError, type Value } from '../../../core/kit.ts';
import { unreadable } from '../../files/read/file-text.ts';
import { openTaskFile } from '../../files/read/task-file.ts';
import { SequenceReader } from '../sequence-file/container-reader.ts';
import type { DataInput } from '../sequence-file/data.ts';
import type { SequenceSplit } from '../sequence-file/splits.ts';
import { VERSION, VERSION_KEY } from './layout.ts';

/** How Java's serialisation starts, and how it starts the arrays of bytes in which PySpark keeps its pickles. */
const JAVA = 'aced0005';
const PICKLES = `${JAVA}757200035b5b42`;

export async function* readObjects(split: SequenceSplit): AsyncGenerator<readonly Value[]> {
  const file = await openTaskFile(split);
  const reader = await SequenceReader.open(file);
  const version = reader.header.metadata.get(VERSION_KEY);
  if (version === undefined) throw unreadable(file, await foreignFile(reader));
  if (version !== VERSION) {
    const fault = `it is an object file of version ${version}, and this tsspark reads version ${VERSION}.`;
    throw unreadable(file, new RunError(fault, { hint: 'Upgrade tsspark.' }));
  }
  let ended = false;
  for await (const blocks of reader.records(elementsOf, split.range!)) {
    ended = blocks.at(-1)!.length === 0;
    yield* blocks.filter(({ length }) => length > 0);
  }
  if (reader.reachedEnd && !ended) throw unreadable(file, new Error('the file is cut short'));
}

function elementsOf(key: DataInput, value: DataInput): Value[] {
  const block = value.take(value.int());
  if (key.int() !== (crc32(block) | 0)) throw new Error('the file is damaged: a checksum is wrong');
  return decodeValues(block);
}

async function foreignFile(reader: SequenceReader): Promise<RunError> {
  const startOf = (key: DataInput, value: DataInput) => {
    key.advance(key.end - key.position);
    return value.take(value.end - value.position).toString('hex', 4, 20);
  };
  for await (const [start = ''] of reader.records(startOf, { start: 0 })) {
    if (!start.startsWith(JAVA)) break;
    const what = start.startsWith(PICKLES)
      ? "Python's pickles, as saveAsPickleFile writes them"
      : "serialised Java objects, as Spark's saveAsObjectFile writes them";
    return new RunError(`it holds ${what}.`, {
      hint: 'Only that language can read them. Have Spark write Parquet, JSON or a SequenceFile.',
    });
  }
  return new RunError('it is a SequenceFile, and no object file of tsspark.', { hint: 'Set `format: sequenceFile`.' });
}
