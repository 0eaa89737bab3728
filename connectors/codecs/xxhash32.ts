const [P1, P2, P3, P4, P5] = [0x9e3779b1, 0x85ebca77, 0xc2b2ae3d, 0x27d4eb2f, 0x165667b1];
const STRIPE = 16;

const rotate = (value: number, bits: number) => (value << bits) | (value >>> (32 - bits));

/** The checksum of LZ4 frames, whose seed is 0. */
export class XxHash32 {
  readonly #lanes = Int32Array.of(P1 + P2, P2, 0, -P1);
  #rest: Buffer = Buffer.alloc(0);
  #length = 0;

  update(more: Buffer): this {
    const bytes = this.#rest.length > 0 ? Buffer.concat([this.#rest, more]) : more;
    const words = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const end = bytes.length - (bytes.length % STRIPE);
    const lanes = this.#lanes;
    for (let at = 0; at < end; at += 4) {
      const lane = (at >> 2) & 3;
      lanes[lane] = Math.imul(rotate(lanes[lane]! + Math.imul(words.getInt32(at, true), P2), 13), P1);
    }
    this.#rest = Buffer.from(bytes.subarray(end));
    this.#length += more.length;
    return this;
  }

  digest(): number {
    const merged = [1, 7, 12, 18].reduce((sum, bits, lane) => sum + rotate(this.#lanes[lane]!, bits), 0);
    const rest = this.#rest;
    let hash = (this.#length < STRIPE ? P5 : merged) + this.#length;
    let at = 0;
    for (; at + 4 <= rest.length; at += 4) hash = Math.imul(rotate(hash + Math.imul(rest.readInt32LE(at), P3), 17), P4);
    for (; at < rest.length; at++) hash = Math.imul(rotate(hash + Math.imul(rest[at]!, P5), 11), P1);
    hash = Math.imul(hash ^ (hash >>> 15), P2);
    hash = Math.imul(hash ^ (hash >>> 13), P3);
    return (hash ^ (hash >>> 16)) >>> 0;
  }
}
