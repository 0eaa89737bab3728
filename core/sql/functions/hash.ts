import { hash as digestOf } from 'node:crypto';
import { crc32 } from 'node:zlib';
import type { Datum } from '../datum.ts';
import type { Script } from '../lowering.ts';
import { BIGINT, BINARY, containsType, type DataType, INT, STRING } from '../types.ts';
import type { Family, ScalarFunction } from './definition.ts';
import { knownNumber } from './guards.ts';
import { type Hasher, hashValue } from './hash-value.ts';
import { murmur3 } from './murmur3.ts';
import { ANY, byScript, define, repeated, scalar, scripted } from './signature.ts';
import { xxhash64 } from './xxhash64.ts';

const hashOfValues = <Hash extends Datum>(hasher: Hasher<Hash>, returns: DataType): ScalarFunction =>
  define(
    [ANY, repeated(ANY)],
    (args, site) => {
      const parameters = args.map((arg) => arg.type);
      if (parameters.some((type) => containsType(type, ({ kind }) => kind === 'map'))) {
        site.reject('DATATYPE_MISMATCH.HASH_MAP_TYPE', 'A map has no hash, since equal maps may differ in order.');
      }
      // Spark hashes the days of a constant, but not those of a column.
      if (parameters.some((type) => containsType(type, ({ kind }) => kind === 'interval'))) {
        site.refuse(`${site.name} of a calendar interval`);
      }
      const run = (...values: Datum[]) =>
        parameters.reduce((seed, type, index) => hashValue(hasher, values[index]!, type, seed), hasher.seed);
      const script: Script = { parameters, returns, takesNulls: true, run };
      return { type: returns, lower: (values, emit) => emit.script(script, ...values) };
    },
    { scripted: true },
  );

/** A length of 0 means 256. One that SHA-2 does not have gives NULL. */
function digest(bytes: Uint8Array, bits: number): string | null {
  return [0, 224, 256, 384, 512].includes(bits) ? digestOf(`sha${bits || 256}`, bytes) : null;
}

const sha2 = define(
  [BINARY, INT],
  (args) => {
    const bits = knownNumber(args[1]);
    return bits === 256 || bits === 0
      ? { type: STRING, lower: ([bytes]) => `sha256(${bytes})` }
      : byScript(args, STRING, digest);
  },
  { scripted: true },
);

const sha1 = scalar([BINARY], STRING, 'sha1');

export const hash: Family = {
  hash: hashOfValues(murmur3, INT),
  xxhash64: hashOfValues(xxhash64, BIGINT),
  crc32: scripted([BINARY], BIGINT, (bytes: Uint8Array) => BigInt(crc32(bytes))),
  md5: scalar([BINARY], STRING, 'md5'),
  sha: sha1,
  sha1,
  sha2,
};
