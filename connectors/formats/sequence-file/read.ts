import type { Value } from '../../../core/kit.ts';
import { unreadable } from '../../files/read/file-text.ts';
import { openTaskFile } from '../../files/read/task-file.ts';
import { type Decode, SequenceReader } from './container-reader.ts';
import type { Header } from './header.ts';
import type { WritableType } from './options.ts';
import type { SequenceSplit } from './splits.ts';
import { ITEM_TYPE_KEY, WRITABLES, writableOf } from './writables.ts';

export async function* readPairs(split: SequenceSplit): AsyncGenerator<readonly Value[]> {
  // Spark passes over a file with no bytes.
  if (split.size === 0) return;
  const file = await openTaskFile(split);
  const reader = await SequenceReader.open(file);
  let decode: Decode<Value>;
  try {
    decode = pairDecoder(reader.header, split.itemType);
  } catch (error) {
    throw unreadable(file, error);
  }
  yield* reader.records(decode, split.range!);
}

function pairDecoder({ keyClass, valueClass, metadata }: Header, given?: WritableType): Decode<Value> {
  const [keys, values] = [writableOf(keyClass), writableOf(valueClass)];
  const stated = metadata.get(ITEM_TYPE_KEY) ?? '';
  const nesting = { depth: 0, itemType: Object.hasOwn(WRITABLES, stated) ? (stated as WritableType) : given };
  return (key, value) => [keys.read(key, nesting), values.read(value, nesting)];
}
