// Spark's types make `price * (1 - discount)` a 128-bit decimal, though its values seldom need that. Widening each row costs
// more than all the rest of a sum, so the rows that 64 bits hold are added up apart from the others.

import { constantOf } from '../../sql/constant.ts';
import { magnitude, powerOfTen } from '../../sql/decimal.ts';
import { NARROW_PRECISION } from '../../sql/duckdb/decimal-digits.ts';
import { lowerLiteral } from '../../sql/duckdb/literal.ts';
import type { Way } from '../../sql/duckdb/ways.ts';
import type { Column, Expression } from '../../sql/expression.ts';
import { type DecimalType, isIntegral } from '../../sql/types.ts';
import { columnName } from './emitter.ts';

/** Arithmetic that DuckDB does in 64 bits, for the rows that pass `tests`. Its unscaled result is then at most `bound`. */
interface Narrow {
  readonly sql: string;
  readonly tests: readonly string[];
  readonly bound: bigint;
  readonly scale: number;
}

/** Columns that may have fewer digits before the point would leave too many rows to the wide sum. */
const FEWEST_WHOLE_DIGITS = 4;

/** How to compute a product of decimal columns in 64 bits. The tests are ranges of columns, which DuckDB can often prove. */
export function narrowProduct(node: Expression): Required<Way> | undefined {
  if (node.type.kind !== 'decimal' || node.type.precision <= NARROW_PRECISION) return undefined;
  if (node.kind !== 'call' || node.name !== '*') return undefined;
  for (let digits = NARROW_PRECISION; digits >= FEWEST_WHOLE_DIGITS; digits--) {
    const narrow = narrowed(node, powerOfTen(digits));
    if (narrow) return { when: narrow.tests.join(' AND ') || 'true', sql: narrow.sql };
  }
  return undefined;
}

/** Each column is taken to be smaller than `limit`. */
function narrowed(node: Expression, limit: bigint): Narrow | undefined {
  if (node.type.kind !== 'decimal' || node.type.scale >= NARROW_PRECISION) return undefined;
  const narrow = leafOf(node, node.type, limit) ?? operationOf(node, limit);
  return narrow?.scale === node.type.scale && narrow.bound < powerOfTen(NARROW_PRECISION) ? narrow : undefined;
}

function leafOf(node: Expression, type: DecimalType, limit: bigint): Narrow | undefined {
  const { scale } = type;
  const narrowType = { ...type, precision: Math.min(type.precision, NARROW_PRECISION) };
  const constant = constantOf(node)?.value;
  if (typeof constant === 'bigint') {
    return { sql: lowerLiteral(constant, narrowType), tests: [], bound: magnitude(constant), scale };
  }
  const column = columnOf(node);
  if (!column) return undefined;
  const [name, bound] = [columnName(column), limit * powerOfTen(scale) - 1n];
  const sql = `CAST(${name} AS DECIMAL(${narrowType.precision},${scale}))`;
  const largest = powerOfTen(type.precision) - 1n;
  if (largest <= bound) return { sql, tests: [], bound: largest, scale };
  const ends = [-bound, bound].map((end) => (column === node ? lowerLiteral(end, type) : end / powerOfTen(scale)));
  return { sql, tests: [`${name} BETWEEN ${ends.join(' AND ')}`], bound, scale };
}

/** A column of decimals, or one of whole numbers that the analyser has made decimals. */
function columnOf(node: Expression): Column | undefined {
  const input = node.kind === 'cast' && node.implicit && isIntegral(node.input.type) ? node.input : node;
  return input.kind === 'column' ? input : undefined;
}

function operationOf(node: Expression, limit: bigint): Narrow | undefined {
  if (node.kind !== 'call' || node.args.length !== 2 || !['+', '-', '*'].includes(node.name)) return undefined;
  // What is added to a constant, as a rate is to 1, is seldom much larger than that.
  const constant = node.name === '*' ? undefined : node.args.map(constantOf).find(Boolean);
  const isRate = typeof constant?.value === 'bigint' && constant.type.kind === 'decimal';
  const inner = isRate ? 10n * (magnitude(constant.value) / powerOfTen(constant.type.scale) || 1n) : limit;
  const [a, b] = node.args.map((arg) => narrowed(arg, inner));
  if (!a || !b) return undefined;
  const [sql, tests] = [`(${a.sql} ${node.name} ${b.sql})`, [...a.tests, ...b.tests]];
  if (node.name === '*') return { sql, tests, bound: a.bound * b.bound, scale: a.scale + b.scale };
  const scale = Math.max(a.scale, b.scale);
  return { sql, tests, bound: a.bound * powerOfTen(scale - a.scale) + b.bound * powerOfTen(scale - b.scale), scale };
}

/** The sum of `wide`, from two of DuckDB's sums. */
export function splitSum({ when, sql }: Required<Way>, wide: string, sum: (value: string) => string): string {
  const [usual, rest] = [sum(`CASE WHEN ${when} THEN ${sql} END`), sum(`CASE WHEN NOT (${when}) THEN ${wide} END`)];
  return `coalesce(${usual} + ${rest}, ${usual}, ${rest})`;
}
