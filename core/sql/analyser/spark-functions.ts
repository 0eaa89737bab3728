import type { Diagnostic } from '../../errors.ts';
import type { AggregateCall } from '../expression.ts';
import type { FunctionDefinition } from '../functions/definition.ts';
import type { Schema } from '../types.ts';

/** A call for Spark to type. */
export type SparkQuestion = Pick<AggregateCall, 'name' | 'args' | 'keywords'> &
  Partial<Pick<AggregateCall, 'distinct' | 'ignoreNulls' | 'orderBy'>>;

export interface SparkTyping {
  readonly kind: FunctionDefinition['kind'];
  readonly volatile: boolean;
  /** Only a generator gives more than one. */
  readonly columns: Schema;
}

/** What a cluster has said so far about calls that the local engine cannot run. */
export interface SparkFunctions {
  /** Known once Spark has accepted a call of that name. */
  kindOf(name: string): SparkTyping['kind'] | undefined;
  /** Undefined if Spark has yet to be asked. */
  answer(question: SparkQuestion): SparkTyping | Diagnostic | undefined;
}
