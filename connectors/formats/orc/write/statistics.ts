import { type DataType, formatDecimal } from '../../../../core/kit.ts';
import { ITEMS, RANGE, STATISTICS, TIME_RANGE } from '../layout.ts';
import { encodeMessage } from '../protobuf.ts';

/** Longer strings are cut to a bound, as Java's writer cuts them. */
const LONGEST_STRING = 1024;

/** What is known of a column's values in a group of rows, a stripe or a file. */
export class Statistics {
  values = 0;
  hasNull = false;
  /** Of floating numbers, of the lengths of strings, or of booleans. */
  sum = 0;
  lowest: number | bigint = Number.POSITIVE_INFINITY;
  highest: number | bigint = Number.NEGATIVE_INFINITY;
  #firstText?: Buffer;
  #lastText?: Buffer;

  addNumber(value: number | bigint): void {
    if (value < this.lowest) this.lowest = value;
    if (value > this.highest) this.highest = value;
  }

  addText(source: Uint8Array, start: number, end: number): void {
    const copy = () => Buffer.from(source.subarray(start, Math.min(end, start + LONGEST_STRING + 1)));
    if (!this.#firstText || compare(source, start, end, this.#firstText) < 0) this.#firstText = copy();
    if (!this.#lastText || compare(source, start, end, this.#lastText) > 0) this.#lastText = copy();
  }

  merge(other: Statistics): void {
    this.values += other.values;
    this.hasNull ||= other.hasNull;
    this.sum += other.sum;
    if (other.lowest < this.lowest) this.lowest = other.lowest;
    if (other.highest > this.highest) this.highest = other.highest;
    for (const text of [other.#firstText, other.#lastText]) if (text) this.addText(text, 0, text.length);
  }

  encode(type: DataType): Buffer {
    const [field, range] = this.#range(type) ?? [];
    return encodeMessage({
      [STATISTICS.values]: this.values,
      [STATISTICS.hasNull]: Number(this.hasNull),
      ...(field && { [field]: range }),
    });
  }

  /** Java's reader tells a column's kind by which of these it has, so one is there even if it is empty. */
  #range(type: DataType): [field: number, range: Buffer] | undefined {
    const { lowest, highest, sum, values } = this;
    const unlessEmpty = (fields: () => Parameters<typeof encodeMessage>[0]) =>
      encodeMessage(values > 0 ? fields() : {});
    const ends = (spell: (end: bigint) => bigint | string) =>
      unlessEmpty(() => ({ [RANGE.minimum]: spell(BigInt(lowest)), [RANGE.maximum]: spell(BigInt(highest)) }));
    switch (type.kind) {
      case 'array':
      case 'map':
      case 'struct':
        return undefined;
      case 'boolean':
        return [STATISTICS.boolean, encodeMessage({ [ITEMS]: sum })];
      case 'binary':
        return [STATISTICS.binary, encodeMessage({ [ITEMS]: BigInt(sum) })];
      case 'string':
        return [STATISTICS.string, unlessEmpty(() => textRange(this.#firstText!, this.#lastText!, sum))];
      case 'float':
      case 'double': {
        // Readers learn of a NaN from the sum. Only where all values are NaN have the bounds not moved.
        const bounds = (lowest <= highest ? [lowest, highest] : [Number.NaN, Number.NaN]) as [number, number];
        const [minimum, maximum] = [{ double: bounds[0] || -0 }, { double: bounds[1] || 0 }];
        const range = () => ({ [RANGE.minimum]: minimum, [RANGE.maximum]: maximum, [RANGE.sum]: { double: sum } });
        return [STATISTICS.double, unlessEmpty(range)];
      }
      case 'decimal':
        return [STATISTICS.decimal, ends((end) => formatDecimal(end, type.scale))];
      case 'date':
        return [STATISTICS.date, ends((end) => end)];
      case 'timestamp':
        return [STATISTICS.timestamp, unlessEmpty(() => timeRange(BigInt(lowest), BigInt(highest)))];
      default:
        return [STATISTICS.integer, ends((end) => end)];
    }
  }
}

function compare(source: Uint8Array, start: number, end: number, other: Uint8Array): number {
  const shared = Math.min(end - start, other.length);
  for (let index = 0; index < shared; index++) {
    const difference = source[start + index]! - other[index]!;
    if (difference !== 0) return difference;
  }
  return end - start - other.length;
}

function textRange(first: Buffer, last: Buffer, sum: number) {
  const start = (text: Buffer) => [...text.toString('utf8', 0, LONGEST_STRING)].slice(0, -1);
  const above = (characters: readonly string[]) => {
    const kept = characters.findLastIndex((character) => character < '\ud7ff');
    return kept < 0
      ? undefined
      : characters.slice(0, kept).join('') + String.fromCharCode(characters[kept]!.charCodeAt(0) + 1);
  };
  const lower =
    first.length > LONGEST_STRING ? { [RANGE.lowerBound]: start(first).join('') } : { [RANGE.minimum]: first };
  const upper =
    last.length > LONGEST_STRING
      ? { [RANGE.upperBound]: above(start(last)) ?? '\u{10ffff}'.repeat(LONGEST_STRING / 4) }
      : { [RANGE.maximum]: last };
  return { ...lower, ...upper, [RANGE.sum]: BigInt(sum) };
}

/** Milliseconds, and the nanoseconds beyond them plus one. */
function timeRange(first: bigint, last: bigint) {
  const beyond = (micros: bigint) => ((micros % 1000n) + 1000n) % 1000n;
  return {
    [TIME_RANGE.minimumUtc]: (first - beyond(first)) / 1000n,
    [TIME_RANGE.maximumUtc]: (last - beyond(last)) / 1000n,
    [TIME_RANGE.minimumNanos]: 1000 * Number(beyond(first)) + 1,
    [TIME_RANGE.maximumNanos]: 1000 * Number(beyond(last)) + 1,
  };
}
