import { INTEGRAL_BITS, type IntegralKind } from '../types.ts';
import { duckType } from './syntax.ts';

/** The low bits of a whole number of a wider type, as Java keeps them. */
export function wrapped(wide: string, kind: IntegralKind): string {
  const half = 1n << BigInt(INTEGRAL_BITS[kind] - 1);
  const constant = (value: bigint) => `'${value}'::${kind === 'bigint' ? 'HUGEINT' : 'BIGINT'}`;
  return `CAST(xor((${wide}) & ${constant(2n * half - 1n)}, ${constant(half)}) - ${constant(half)} AS ${duckType({ kind })})`;
}
