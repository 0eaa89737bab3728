// The reference decoder, as WebAssembly. Its functions are called directly, because the wrapper of the package
// overlooks their errors and cannot wait for input.

import { ZSTDDecoder } from 'zstddec/stream';
import { cutShort, UnsupportedFeature, wrongChecksum } from './faults.ts';
import type { Unpacker } from './unpacker.ts';

interface Library {
  readonly memory: { readonly buffer: ArrayBuffer };
  malloc(size: number): number;
  ZSTD_createDCtx(): number;
  ZSTD_freeDCtx(context: number): void;
  /** Gives 0 at the end of a frame, and the negated number of an error. */
  ZSTD_decompressStream(context: number, output: number, input: number): number;
}

const [INPUT_BYTES, OUTPUT_BYTES] = [128 * 1024, 256 * 1024];
/** The library describes a buffer by three words: its address, its size, and how far it has been used. */
const [DESCRIPTOR_BYTES, INPUT_USED, OUTPUT_USED] = [12, 2, 5];

const FAULTS: Readonly<Record<number, () => Error>> = {
  10: () => new Error('no frame starts where one should'),
  16: () => new UnsupportedFeature('its window is larger than 128 MiB'),
  22: wrongChecksum,
  32: () => new UnsupportedFeature('it needs a dictionary'),
};

function loadLibrary(): Promise<Library> {
  return new Promise((resolve, reject) => {
    const decoder = new ZSTDDecoder();
    const adopt = decoder._init;
    decoder._init = (result) => {
      adopt(result);
      resolve(result.instance.exports as unknown as Library);
    };
    decoder.init().catch(reject);
  });
}

/** May be called only once in a thread, as the package makes a single instance. */
async function makeUnpacker(): Promise<Unpacker> {
  const library = await loadLibrary();
  // All streams share these buffers, since nothing stays in them between two steps.
  const [source, target] = [library.malloc(INPUT_BYTES), library.malloc(OUTPUT_BYTES)];
  const descriptors = library.malloc(2 * DESCRIPTOR_BYTES);
  // The memory may grow in any call, which ends the views of it.
  const words = () => new Uint32Array(library.memory.buffer, descriptors, (2 * DESCRIPTOR_BYTES) / 4);
  let spare: number | undefined;

  function step(context: number, bytes: Buffer): { used: number; plain: Buffer; endsFrame: boolean } {
    new Uint8Array(library.memory.buffer).set(bytes, source);
    words().set([source, bytes.length, 0, target, OUTPUT_BYTES, 0]);
    const result = library.ZSTD_decompressStream(context, descriptors + DESCRIPTOR_BYTES, descriptors);
    if (result < 0) throw FAULTS[-result]?.() ?? new Error('a block is not valid');
    const plain = Buffer.copyBytesFrom(new Uint8Array(library.memory.buffer, target, words()[OUTPUT_USED]));
    return { used: words()[INPUT_USED]!, plain, endsFrame: result === 0 };
  }

  return function* (input) {
    const context = spare ?? library.ZSTD_createDCtx();
    spare = undefined;
    let isBetweenFrames = false;
    try {
      while (!isBetweenFrames || (yield* input.hasMore())) {
        isBetweenFrames = false;
        const { used, plain, endsFrame } = step(context, (yield* input.peek(1)).subarray(0, INPUT_BYTES));
        if (used === 0 && plain.length === 0 && !endsFrame) throw cutShort();
        isBetweenFrames = endsFrame;
        yield* input.take(used);
        if (plain.length > 0) yield plain;
      }
    } finally {
      if (isBetweenFrames && spare === undefined) spare = context;
      else library.ZSTD_freeDCtx(context);
    }
  };
}

let unpacker: Promise<Unpacker> | undefined;

export function loadUnpacker(): Promise<Unpacker> {
  unpacker ??= makeUnpacker();
  return unpacker;
}
