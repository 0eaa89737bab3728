import { BlockReader, BlockWriter } from '../codec.ts';
import { Tag } from '../codec-format.ts';
import { canonicalKey } from '../keys-canonical.ts';
import { hashBytes } from '../keys-hash.ts';
import type { Value } from '../operation.ts';
import { IntegerList } from './integer-list.ts';
import { keepRead } from './warm-cache.ts';

/**
 * A slot is three words and an id plus one, or zero if it is empty. The words hold a key of up to twelve bytes itself,
 * so that finding it costs one miss of the processor's cache. For a longer key they are `Unused`, its hash and its offset.
 */
enum Slot {
  // An enum, since the bundler writes its values in place. A constant would be read from memory at each use.
  Words = 4,
  InlineBytes = 12,
}
const NO_OFFSET = -1;
const FIRST_SLOTS = 64;
const GREATEST_LOAD = 0.625;
/** Two slots or so, and two offsets. */
const BYTES_PER_KEY = 44;

/** How many keys are looked up together, and how many bytes of them. */
export const MOST_ASKED = 128;
const MOST_ASKED_BYTES = 1 << 14;

/** For each size of an inline key, the bits that it fills of each word. */
const MASKS = Int32Array.from({ length: (Slot.InlineBytes + 1) * Slot.Words }, (_, index) => {
  const bytes = Math.floor(index / Slot.Words) - 4 * (index % Slot.Words);
  return bytes >= 4 ? -1 : bytes <= 0 ? 0 : (1 << (8 * bytes)) - 1;
});

/**
 * Numbers the distinct keys from 0, in the order in which they come. It holds them encoded, so it makes no garbage,
 * is not fooled by a key that is changed later, and keeps no large text alive through a slice of it.
 *
 * Keys are asked one by one and answered together, so that their lookups wait for memory together.
 */
export class KeyTable {
  size = 0;
  /** How many keys wait for their answer. */
  asked = 0;
  /** Each key as it first came, then its canonical form if that could differ. */
  private readonly keys = new BlockWriter();
  private readonly starts = new IntegerList();
  private readonly canonicalStarts = new IntegerList();
  private slots = new Int32Array(FIRST_SLOTS * Slot.Words);

  /** The same for the keys that wait, but for short strings, whose probes say it all. */
  private readonly questions = new BlockWriter();
  /** For each of those, its start, that of its canonical form, and its end. They are spaced as the probes are. */
  private readonly spans = new Int32Array(MOST_ASKED * Slot.Words);
  /** For each key that waits, the three words of its slot and its hash. */
  private readonly probes = new Int32Array(MOST_ASKED * Slot.Words);
  private readonly probeBytes = new BlockReader(new Uint8Array(this.probes.buffer));
  private hasLongQuestions = false;
  private readonly answers = new Int32Array(MOST_ASKED);

  /** As if every key that waits were new. */
  get bytesUsed(): number {
    return this.keys.length + this.questions.length + (this.size + this.asked) * BYTES_PER_KEY;
  }

  /** Whether `answer` must come before the next key. */
  get isDue(): boolean {
    return this.asked === MOST_ASKED || this.questions.length >= MOST_ASKED_BYTES;
  }

  ask(key: Value): void {
    if (typeof key !== 'string' || key.length >= Slot.InlineBytes || !this.askShortString(key)) this.askAny(key);
  }

  /** Asks for the key at the reader's position, and passes it. */
  askNext(reader: BlockReader): void {
    const start = reader.position;
    reader.ambiguous = false;
    reader.skip();
    if (reader.ambiguous) {
      this.askAny(reader.readAt(start));
      return;
    }
    const { length } = this.questions;
    this.questions.append(reader, start, reader.position);
    this.endQuestion(length, length);
  }

  /** The ids of the keys that were asked for, in their order, at the start of an array that the next call overwrites. */
  answer(): Int32Array {
    const { asked, answers, questions } = this;
    this.lookInFirstSlots();
    // A long key is compared in whole, even with a shorter one at the end of the buffer.
    this.keys.reserve(questions.length + asked * Slot.InlineBytes);
    for (let index = 0; index < asked; index++) if (answers[index]! < 0) answers[index] = this.find(index);
    this.asked = 0;
    questions.clear();
    return answers;
  }

  /** Gives a function that decodes a key, valid until the table changes. */
  decoder(): (id: number) => Value {
    const reader = new BlockReader(this.keys.block());
    const starts = this.starts.items;
    return (id) => reader.readAt(starts[id]!);
  }

  copyKey(id: number, target: BlockWriter): void {
    const start = this.starts.items[id]!;
    const canonicalStart = this.canonicalStarts.items[id]!;
    target.append(this.keys, start, canonicalStart > start ? canonicalStart : this.endOf(id));
  }

  hashOf(id: number, seed: number): number {
    return hashBytes(this.keys.bytes, this.canonicalStarts.items[id]!, this.endOf(id), seed);
  }

  /** Keeps its buffers. */
  clear(): void {
    this.size = this.starts.length = this.canonicalStarts.length = 0;
    this.keys.clear();
    this.slots.fill(0);
  }

  private endOf(id: number): number {
    return id + 1 < this.size ? this.starts.items[id + 1]! : this.keys.length;
  }

  private askAny(key: Value): void {
    const { questions } = this;
    const start = questions.length;
    let canonicalStart = start;
    questions.ambiguous = false;
    questions.write(key);
    if (questions.ambiguous) {
      canonicalStart = questions.length;
      questions.write(canonicalKey(key));
    }
    this.endQuestion(start, canonicalStart);
  }

  /** Shifts the words that the string's encoding would fill together, from its end. False unless it is Latin-1. */
  private askShortString(text: string): boolean {
    let first = 0;
    let second = 0;
    let third = 0;
    let bits = 0;
    for (let at = text.length - 1; at >= 0; at--) {
      const unit = text.charCodeAt(at);
      bits |= unit;
      first |= unit;
      third = (third << 8) | (second >>> 24);
      second = (second << 8) | (first >>> 24);
      first <<= 8;
    }
    if (bits > 0xff) return false;
    this.addProbe(first | (Tag.ShortLatin1 + text.length), second, third);
    return true;
  }

  private endQuestion(start: number, canonicalStart: number): void {
    // Words are read whole, even where they pass the end of the key.
    this.questions.reserve(Slot.InlineBytes);
    const { view, length } = this.questions;
    const at = this.asked * Slot.Words;
    this.spans[at] = start;
    this.spans[at + 1] = canonicalStart;
    this.spans[at + 2] = length;
    if (length - canonicalStart > Slot.InlineBytes) {
      this.hasLongQuestions = true;
      this.addProbe(Tag.Unused, hashLong(view, canonicalStart, length), NO_OFFSET);
      return;
    }
    const masks = (length - canonicalStart) * Slot.Words;
    const first = view.getInt32(canonicalStart, true) & MASKS[masks]!;
    const second = view.getInt32(canonicalStart + 4, true) & MASKS[masks + 1]!;
    this.addProbe(first, second, view.getInt32(canonicalStart + 8, true) & MASKS[masks + 2]!);
  }

  private addProbe(first: number, second: number, third: number): void {
    const { probes } = this;
    const probe = this.asked++ * Slot.Words;
    probes[probe] = first;
    probes[probe + 1] = second;
    probes[probe + 2] = third;
    probes[probe + 3] = hashOfSlot(first, second, third);
  }

  /** Answers -1 unless an inline key is in the first slot that it tries. No branch here depends on a slot. */
  private lookInFirstSlots(): void {
    const { answers, asked, probes, slots } = this;
    const mask = slots.length - Slot.Words;
    for (let index = 0, probe = 0; index < asked; index++, probe += Slot.Words) {
      const slot = probes[probe + 3]! & mask;
      const differences =
        (slots[slot]! ^ probes[probe]!) |
        (slots[slot + 1]! ^ probes[probe + 1]!) |
        (slots[slot + 2]! ^ probes[probe + 2]!);
      answers[index] = (slots[slot + 3]! - 1) | ((differences | (0 - differences)) >> 31);
    }
    if (!this.hasLongQuestions) return;
    this.hasLongQuestions = false;
    let sum = 0;
    for (let probe = 0; probe < asked * Slot.Words; probe += Slot.Words) {
      const slot = probes[probe + 3]! & mask;
      if (slots[slot] === Tag.Unused) sum ^= this.keys.bytes[slots[slot + 2]!]!;
    }
    keepRead(sum);
  }

  private find(index: number): number {
    const { probes, slots } = this;
    const mask = slots.length - Slot.Words;
    const first = probes[index * Slot.Words]!;
    const second = probes[index * Slot.Words + 1]!;
    const third = probes[index * Slot.Words + 2]!;
    let slot = probes[index * Slot.Words + 3]! & mask;
    for (; slots[slot + 3] !== 0; slot = (slot + Slot.Words) & mask) {
      if (slots[slot] !== first || slots[slot + 1] !== second) continue;
      if (first === Tag.Unused ? this.isHeldAt(index, slots[slot + 2]!) : slots[slot + 2] === third)
        return slots[slot + 3]! - 1;
    }
    return this.insert(index, slot);
  }

  /** No encoded value is the beginning of another, so the lengths need no comparing. */
  private isHeldAt(index: number, offset: number): boolean {
    const asked = this.questions.view;
    const held = this.keys.view;
    const start = this.spans[index * Slot.Words + 1]!;
    const last = this.spans[index * Slot.Words + 2]! - start - 4;
    for (let at = 0; at < last; at += 4) {
      if (asked.getInt32(start + at, true) !== held.getInt32(offset + at, true)) return false;
    }
    return asked.getInt32(start + last, true) === held.getInt32(offset + last, true);
  }

  private insert(index: number, slot: number): number {
    const { keys, probes, slots, spans } = this;
    const probe = index * Slot.Words;
    const first = probes[probe]!;
    const isShortString = (first & 0xff) >= Tag.ShortLatin1;
    const canonicalStart = keys.length + (isShortString ? 0 : spans[probe + 1]! - spans[probe]!);
    this.starts.push(keys.length);
    this.canonicalStarts.push(canonicalStart);
    if (isShortString) keys.append(this.probeBytes, 4 * probe, 4 * probe + 1 + (first & 0xff) - Tag.ShortLatin1);
    else keys.append(this.questions, spans[probe]!, spans[probe + 2]!);
    slots[slot] = first;
    slots[slot + 1] = probes[probe + 1]!;
    slots[slot + 2] = first === Tag.Unused ? canonicalStart : probes[probe + 2]!;
    slots[slot + 3] = ++this.size;
    if (this.size * Slot.Words > slots.length * GREATEST_LOAD) this.grow();
    return this.size - 1;
  }

  private grow(): void {
    const old = this.slots;
    // A fresh page that is read before it is written faults twice.
    const slots = new Int32Array(old.length * 2).fill(0);
    const mask = slots.length - Slot.Words;
    for (let from = 0; from < old.length; from += Slot.Words) {
      if (old[from + 3] === 0) continue;
      let slot = hashOfSlot(old[from]!, old[from + 1]!, old[from + 2]!) & mask;
      while (slots[slot + 3] !== 0) slot = (slot + Slot.Words) & mask;
      for (let word = 0; word < Slot.Words; word++) slots[slot + word] = old[from + word]!;
    }
    this.slots = slots;
  }
}

/** Its low bits depend on all the bits of both. */
function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return product ^ (product >>> 15);
}

function hashOfSlot(first: number, second: number, third: number): number {
  return mix(mix(mix(0, first), second), first === Tag.Unused ? 0 : third);
}

/** For four bytes or more. The last word overlaps the one before it. */
function hashLong(view: DataView, start: number, end: number): number {
  let hash = end - start;
  for (let at = start; at < end - 4; at += 4) hash = mix(hash, view.getInt32(at, true));
  return mix(hash, view.getInt32(end - 4, true));
}
