import {
  type CipherGCM,
  createCipheriv,
  createDecipheriv,
  createHmac,
  type DecipherGCM,
  randomBytes,
} from 'node:crypto';
import { messageOf, RunError } from '../../errors.ts';
import { BINARY, STRING } from '../types.ts';
import type { Family } from './definition.ts';
import { define, optional, scripted } from './signature.ts';

const NONE = new Uint8Array();
const TAG_LENGTH = 16;

/** For each mode, its padding and the length of its initialisation vector, which stands before the encrypted bytes. */
const MODES = new Map(Object.entries({ ECB: ['PKCS', 0], CBC: ['PKCS', 16], GCM: ['NONE', 12] } as const));

function fail(errorClass: string, message: string): never {
  throw new RunError(message, { errorClass });
}

function cipherOf(key: Uint8Array, givenMode: string, givenPadding: string, aad: Uint8Array) {
  if (![16, 24, 32].includes(key.length))
    fail(
      'INVALID_PARAMETER_VALUE.AES_KEY_LENGTH',
      `An AES key has 16, 24 or 32 bytes, and this one has ${key.length}.`,
    );
  const mode = givenMode.toUpperCase();
  const [padding, ivLength = 0] = MODES.get(mode) ?? [];
  if (!padding || ![padding, 'DEFAULT'].includes(givenPadding.toUpperCase()))
    fail('UNSUPPORTED_FEATURE.AES_MODE', `There is no AES-${givenMode} with the padding ${givenPadding}.`);
  if (aad.length > 0 && mode !== 'GCM')
    fail('UNSUPPORTED_FEATURE.AES_MODE_AAD', `AES-${mode} takes no additional data.`);
  return { name: `aes-${8 * key.length}-${mode.toLowerCase()}`, ivLength, authenticates: mode === 'GCM' };
}

function encrypt(
  input: Uint8Array,
  key: Uint8Array,
  mode = 'GCM',
  padding = 'DEFAULT',
  givenIv = NONE,
  aad = NONE,
): Uint8Array {
  const { name, ivLength, authenticates } = cipherOf(key, mode, padding, aad);
  if (givenIv.length > 0 && ivLength === 0)
    fail('UNSUPPORTED_FEATURE.AES_MODE_IV', `AES-${mode} takes no initialisation vector.`);
  if (givenIv.length > 0 && givenIv.length !== ivLength)
    fail('INVALID_PARAMETER_VALUE.AES_IV_LENGTH', `The initialisation vector of AES-${mode} has ${ivLength} bytes.`);
  const iv = givenIv.length > 0 ? givenIv : randomBytes(ivLength);
  const cipher = createCipheriv(name, key, iv) as CipherGCM;
  if (authenticates) cipher.setAAD(aad);
  return Buffer.concat([iv, cipher.update(input), cipher.final(), authenticates ? cipher.getAuthTag() : NONE]);
}

function decrypt(input: Uint8Array, key: Uint8Array, mode = 'GCM', padding = 'DEFAULT', aad = NONE): Uint8Array {
  const { name, ivLength, authenticates } = cipherOf(key, mode, padding, aad);
  const end = input.length - (authenticates ? TAG_LENGTH : 0);
  try {
    const decipher = createDecipheriv(name, key, input.subarray(0, ivLength)) as DecipherGCM;
    if (end < ivLength) throw new Error('it is too short');
    if (authenticates) decipher.setAAD(aad).setAuthTag(input.subarray(end));
    // Java makes no bytes of no bytes, where OpenSSL misses the padding.
    if (!authenticates && end === ivLength) return NONE;
    return Buffer.concat([decipher.update(input.subarray(ivLength, end)), decipher.final()]);
  } catch (error) {
    return fail(
      'INVALID_PARAMETER_VALUE.AES_CRYPTO_ERROR',
      `A value cannot be decrypted with this key: ${messageOf(error)}.`,
    );
  }
}

function tryDecrypt(...args: Parameters<typeof decrypt>): Uint8Array | null {
  try {
    return decrypt(...args);
  } catch {
    return null;
  }
}

function hmac(key: Uint8Array, message: Uint8Array, algorithm = 'SHA-256'): Uint8Array {
  if (!/^(SHA-?(1|224|256|384|512)|MD5)$/i.test(algorithm))
    fail(
      'INVALID_PARAMETER_VALUE.HMAC_ALGORITHM',
      `hmac takes SHA-1, SHA-224, SHA-256, SHA-384, SHA-512 or MD5, not '${algorithm}'.`,
    );
  if (key.length === 0) fail('INVALID_PARAMETER_VALUE.HMAC_CRYPTO_ERROR', 'The key of hmac is empty.');
  return createHmac(algorithm.toLowerCase().replace('-', ''), key).update(message).digest();
}

const DECRYPTING = [BINARY, BINARY, optional(STRING), optional(STRING), optional(BINARY)];

export const crypto: Family = {
  aes_encrypt: define(
    [...DECRYPTING, optional(BINARY)],
    (args) => {
      // Each row needs a vector of its own, even if all the arguments are constants.
      const script = { parameters: args.map(({ type }) => type), returns: BINARY, pinned: true, run: encrypt };
      return { type: BINARY, lower: (values, emit) => emit.script(script, ...values) };
    },
    { scripted: true },
  ),
  aes_decrypt: scripted(DECRYPTING, BINARY, decrypt),
  try_aes_decrypt: scripted(DECRYPTING, BINARY, tryDecrypt),
  hmac: scripted([BINARY, BINARY, optional(STRING)], BINARY, hmac),
};
