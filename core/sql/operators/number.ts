import { coerce } from '../coercion.ts';
import { isAnsiInterval } from '../datetime/interval.ts';
import { duckType } from '../duckdb/syntax.ts';
import { wrapped } from '../duckdb/wrapped.ts';
import type { Expression } from '../expression.ts';
import type { Binding } from '../functions/definition.ts';
import type { Lowering } from '../lowering.ts';
import { BIGINT, type DataType, DOUBLE, isFloating, isIntegral, isNumeric } from '../types.ts';
import { columnsUsedBy } from '../walk.ts';
import { bindDecimals } from './decimal.ts';
import {
  differentTypes,
  guardDivisor,
  type Operation,
  operandType,
  promoteToDecimals,
  wrongOperands,
} from './operation.ts';

/** Arithmetic on numbers, and on the strings and NULLs that stand for them. */
export function bindNumbers(operation: Operation): Binding {
  const { operator, site } = operation;
  const asNumber = (operand: Expression) =>
    site.nonAnsi && operand.type.kind === 'string' ? coerce(operand, DOUBLE) : operand;
  const [left, right] = promoteToDecimals(asNumber(operation.left), asNumber(operation.right));
  const common = operandType(site, left, right);
  if (!isNumeric(common) && common.kind !== 'void') wrongOperands(site, 'numbers');
  if (common.kind === 'decimal') {
    const [a, b] = [left, right].map((operand) => (operand.type.kind === 'void' ? coerce(operand, common) : operand));
    return bindDecimals({ ...operation, left: a!, right: b! });
  }
  if (operator === 'div' && isFloating(common)) {
    // Spark turns a decimal or a string into a double first, and then finds the operands alike.
    const kinds = [left.type.kind, right.type.kind];
    const unlike = kinds[0] !== kinds[1] && !kinds.some((kind) => ['decimal', 'string', 'void'].includes(kind));
    return unlike ? differentTypes(site) : wrongOperands(site, 'whole numbers or decimals');
  }
  const type = operator === 'div' ? BIGINT : operator === '/' || common.kind === 'void' ? DOUBLE : common;
  const convert = (operand: Expression): Expression =>
    operation.safe && operand.type.kind === 'string'
      ? { kind: 'cast', input: operand, type, safe: true, implicit: true }
      : coerce(operand, type);
  const [a, b] = [convert(left), convert(right)];
  return { args: [a, b], type, lower: lowerNumbers({ ...operation, left: a, right: b }, type) };
}

/** For two operands of the result's type, which DuckDB holds as integers or floating-point numbers. */
export function lowerNumbers(operation: Operation, type: DataType): Lowering {
  const { operator, safe } = operation;
  switch (operator) {
    case '+':
    case '-':
    case '*': {
      if (isFloating(type)) return ([a, b]) => `${a} ${operator} ${b}`;
      const wide = type.kind === 'bigint' || isAnsiInterval(type) ? 'HUGEINT' : 'BIGINT';
      // DuckDB would turn x + 1 > 3 into x > 2, and so hide an overflow. It does not look behind a sign.
      const sign = [operation.left, operation.right].some((operand) => columnsUsedBy(operand).length === 0) ? '+' : '';
      return ([a, b], emit) => {
        const exact = `CAST(${a} AS ${wide}) ${operator} ${b}`;
        if (safe) return `TRY_CAST(${exact} AS ${duckType(type)})`;
        return emit.nonAnsi && isIntegral(type) ? wrapped(exact, type.kind) : `${sign}(${a} ${operator} ${b})`;
      };
    }
    case '/':
      return guardDivisor(operation, type, 'DIVIDE_BY_ZERO', (a, b) => `${a} / ${b}`);
    case 'div':
      return guardDivisor(operation, type, 'DIVIDE_BY_ZERO', (a, b, emit) =>
        emit.nonAnsi ? wrapped(`CAST(${a} AS HUGEINT) // ${b}`, 'bigint') : `${a} // ${b}`,
      );
    case '%':
      return guardDivisor(operation, type, 'REMAINDER_BY_ZERO', (a, b) => remainder(operation, type, a, b));
    case 'pmod':
      return guardDivisor(operation, type, 'REMAINDER_BY_ZERO', (a, b, emit) =>
        emit.share(remainder(operation, type, a, b), (rest) => {
          // With a negative divisor Spark's (rest + b) % b is the rest again.
          const raised = isFloating(type) ? `(${rest} + ${b}) % ${b}` : `${rest} + greatest(${b}, 0)`;
          return `CAST(CASE WHEN ${rest} < 0 THEN ${raised} ELSE ${rest} END AS ${duckType(type)})`;
        }),
      );
  }
}

function remainder({ right }: Operation, type: DataType, a: string, b: string): string {
  if (isFloating(type) || (right.kind === 'literal' && Number(right.value) !== -1)) return `(${a} % ${b})`;
  // DuckDB calls the least integer % -1 an overflow.
  return `(${a} % CASE WHEN ${b} = -1 THEN -${b} ELSE ${b} END)`;
}
