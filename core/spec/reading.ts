import type { Diagnostic } from '../errors.ts';
import type { PlacedText } from '../placed-text.ts';
import type { UserFunction } from '../task/operation.ts';

/** What came of reading a value against its declaration. */
export type Reading<Value> =
  | { readonly state: 'read'; readonly value: Value }
  /** It needs a variable, secret or parameter that is not set. That is an error only once the value is needed. */
  | { readonly state: 'unset'; readonly missing: readonly Diagnostic[] }
  /** Its faults have been reported. A spec from `loadSpec` holds none of these. */
  | { readonly state: 'faulty' };

/** What a value refers to, so that it can be followed and checked before any schema is known. */
export interface Mentions {
  readonly datasets: readonly PlacedText[];
  /** Each is one expression or one query. */
  readonly sql: readonly PlacedText[];
  /** Each is a list of select items or of sort keys. */
  readonly sqlLists: readonly PlacedText[];
  readonly functions: readonly UserFunction[];
}
