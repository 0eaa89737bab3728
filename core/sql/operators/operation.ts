import { RunError } from '../../errors.ts';
import { coerce, commonType, tightestType } from '../coercion.ts';
import { isAnsiInterval } from '../datetime/interval.ts';
import { decimalFor, magnitude } from '../decimal.ts';
import { typedNull } from '../duckdb/syntax.ts';
import type { Expression } from '../expression.ts';
import type { CallSite } from '../functions/definition.ts';
import type { Emitter } from '../lowering.ts';
import { type DataType, decimal, isIntegral, isNested, typeName } from '../types.ts';

export type Operator = '+' | '-' | '*' | '/' | '%' | 'pmod' | 'div';

/** A binary arithmetic call that is being bound. */
export interface Operation {
  readonly operator: Operator;
  readonly left: Expression;
  readonly right: Expression;
  /** A `try_` form: NULL in place of an error. */
  readonly safe: boolean;
  readonly site: CallSite;
}

/** Beside a decimal, a whole number is a decimal too, and a literal one has only the digits that it needs. */
function besideDecimal(operand: Expression, other: Expression): Expression {
  if (other.type.kind !== 'decimal' || !isIntegral(operand.type)) return operand;
  if (operand.kind !== 'literal' || operand.value === null || operand.type.kind === 'tinyint') {
    return coerce(operand, decimalFor(operand.type)!);
  }
  return coerce(operand, decimal(String(magnitude(BigInt(operand.value as number | bigint))).length, 0));
}

export const promoteToDecimals = (left: Expression, right: Expression): [Expression, Expression] => [
  besideDecimal(left, right),
  besideDecimal(right, left),
];

/** The type at which a binary operator's operands meet. */
export function operandType(site: CallSite, left: Expression, right: Expression): DataType {
  const type = isNested(left.type)
    ? tightestType(left.type, right.type, site)
    : commonType([left.type, right.type], site);
  const printsInterval = type?.kind === 'string' && [left, right].some((operand) => isAnsiInterval(operand.type));
  return type && !printsInterval ? type : differentTypes(site);
}

export function differentTypes(site: CallSite): never {
  const [left, right] = site.args.map((arg) => typeName(arg.type));
  return site.reject(
    'DATATYPE_MISMATCH.BINARY_OP_DIFF_TYPES',
    `Cannot apply ${site.name} to ${left} and ${right}. Cast one of them.`,
  );
}

export function wrongOperands(site: CallSite, expects: string): never {
  const [left, right] = site.args.map((arg) => typeName(arg.type));
  return site.reject(
    'DATATYPE_MISMATCH.BINARY_OP_WRONG_TYPE',
    `${site.name} needs ${expects}, but got ${left} and ${right}. Cast them.`,
  );
}

const ZERO_DIVISOR = {
  DIVIDE_BY_ZERO: 'Division by zero. Use try_divide to get NULL instead.',
  INTERVAL_DIVIDED_BY_ZERO: 'Division of an interval by zero. Use try_divide to get NULL instead.',
  REMAINDER_BY_ZERO: 'Remainder by zero. Use try_mod to get NULL instead.',
};

/** Wraps a division in Spark's check of its divisor. A NULL dividend gives NULL even then. */
export function guardDivisor(
  { right, safe }: Operation,
  type: DataType,
  errorClass: keyof typeof ZERO_DIVISOR,
  divide: (dividend: string, divisor: string, emit: Emitter) => string,
): (args: readonly string[], emit: Emitter) => string {
  return (args, emit) => {
    const [dividend, divisor] = args as [string, string];
    const quotient = divide(dividend, divisor, emit);
    if (right.kind === 'literal' && Number(right.value) !== 0) return quotient;
    const fault = safe ? typedNull(type) : emit.fail(errorClass, ZERO_DIVISOR[errorClass]);
    return `CASE WHEN ${divisor} = 0 THEN CASE WHEN ${dividend} IS NOT NULL THEN ${fault} END ELSE ${quotient} END`;
  };
}

/** What a script gives for a result that does not fit its type. */
export function overflow({ site, safe }: Operation, type: DataType, errorClass: string): null {
  if (safe) return null;
  throw new RunError(`The result of ${site.name} is out of range for ${typeName(type)}.`, { errorClass });
}
