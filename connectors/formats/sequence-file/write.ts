import { decodeValues, type Lines, RunError, type Value } from '../../../core/kit.ts';
import type { ElementWriter } from '../../files/write/writer.ts';
import { LineCursor } from '../../line-cursor.ts';
import { type RawRecord, sequenceBytes } from './container-writer.ts';
import { DataOutput } from './data.ts';
import type { PairSettings, WritableType } from './options.ts';
import { classOf, describe, entriesOf, INFERRED, ITEM_TYPE_KEY, refuse, WRITABLES, writeAs } from './writables.ts';

interface PairTypes {
  readonly keyType: WritableType;
  readonly valueType: WritableType;
  readonly itemType?: WritableType;
}

export const pairWriter: ElementWriter = async (elements, settings: PairSettings) => {
  const { keyType, valueType, itemType } = await typesOf(elements, settings);
  const metadata = new Map(itemType && [[ITEM_TYPE_KEY, itemType]]);
  const output = new DataOutput();
  const nesting = { depth: 0, itemType };
  function bytesOf(type: WritableType, value: Value): Buffer {
    writeAs(type, output, value, nesting);
    return output.take();
  }
  async function* records(blocks: AsyncIterable<Buffer>): AsyncGenerator<RawRecord[]> {
    for await (const block of blocks)
      yield pairsIn(block).map(([key, value]) => [bytesOf(keyType, key), bytesOf(valueType, value)]);
  }
  const contents = { keyClass: classOf(keyType), valueClass: classOf(valueType), metadata };
  return (blocks) => sequenceBytes(contents, settings, records(blocks));
};

function pairsIn(block: Buffer): [Value, Value][] {
  return decodeValues(block).map((element) => {
    if (Array.isArray(element) && element.length === 2) return element as [Value, Value];
    throw new RunError(`A SequenceFile holds pairs, but an element is ${describe(element)}.`, {
      hint: 'Map each element to [key, value]. The key may be null.',
    });
  });
}

/** All the files of a sink have the same Writables, so those that are not given come from all the elements. */
async function typesOf(elements: Lines, { keyType, valueType, itemType }: PairSettings): Promise<PairTypes> {
  if (keyType && valueType) return { keyType, valueType, itemType };
  const [keys, values, items] = [new Choice('keys'), new Choice('values'), new Choice('items of the arrays')];
  function findItems(value: Value): void {
    if (typeof value !== 'object' || itemType) return;
    if (Array.isArray(value)) for (const item of value) items.add(Array.isArray(item) ? refuse(item) : item);
    const inner = Array.isArray(value) ? value : WRITABLES.map.holds(value) ? entriesOf(value!).flat() : [];
    for (const part of inner) findItems(part);
    hasArrays ||= Array.isArray(value);
  }
  let hasArrays = false;
  for await (const block of new LineCursor(elements).take()) {
    for (const [key, value] of pairsIn(block)) {
      if (!keyType) keys.add(key);
      if (!valueType) values.add(value);
      findItems(key);
      findItems(value);
    }
  }
  return {
    keyType: keyType ?? keys.type,
    valueType: valueType ?? values.type,
    itemType: hasArrays ? items.type : itemType,
  };
}

/** The narrowest Writable that holds every value that it has been shown. */
class Choice {
  #candidates = INFERRED;

  constructor(private readonly what: string) {}

  get type(): WritableType {
    return this.#candidates[0]!;
  }

  add(value: Value): void {
    const holds = (type: WritableType) => WRITABLES[type].holds(value);
    if (this.#candidates.every(holds)) return;
    const left = this.#candidates.filter(holds);
    if (!INFERRED.some(holds)) refuse(value);
    if (left.length === 0) {
      const { name } = WRITABLES[this.type];
      throw new RunError(
        `The ${this.what} need one Writable, but the ${name} of others cannot hold ${describe(value)}.`,
        {
          hint: 'Give them all one type, with no null among them, or write `format: object`.',
        },
      );
    }
    this.#candidates = left;
  }
}
