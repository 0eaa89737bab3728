import { RunError } from '../../errors.ts';
import type { Mode } from '../non-ansi.ts';

const MAX_UNSIGNED = 2n ** 64n - 1n;

const isRadix = (radix: number): boolean => radix >= 2 && radix <= 36;

/** Reads digits up to the first character that is not one. */
function readUnsigned(text: string, radix: number, { nonAnsi }: Mode): bigint {
  let value = 0n;
  for (const character of text) {
    const digit = Number.parseInt(character, radix);
    if (Number.isNaN(digit)) break;
    value = value * BigInt(radix) + BigInt(digit);
    if (value > MAX_UNSIGNED) {
      if (nonAnsi) return MAX_UNSIGNED;
      throw new RunError(`conv takes numbers of up to 64 bits, and '${text}' has more.`, {
        errorClass: 'ARITHMETIC_OVERFLOW',
      });
    }
  }
  return value;
}

/** Spark's `conv`. The result is an unsigned number of 64 bits, or a signed one if `to` is negative. */
export function convertRadix(given: string, from: number, to: number, mode: Mode): string | null {
  const text = given.replace(/^ +/, '');
  if (!isRadix(from) || !isRadix(Math.abs(to)) || text === '') return null;
  const minus = text.startsWith('-');
  const value = BigInt.asIntN(64, readUnsigned(minus ? text.slice(1) : text, from, mode));
  const digits = (number: bigint) => BigInt.asUintN(64, number).toString(Math.abs(to)).toUpperCase();
  if (to > 0) return digits(!minus ? value : value < 0n ? -1n : -value);
  return (minus || value < 0n ? '-' : '') + digits(value < 0n ? -value : value);
}
