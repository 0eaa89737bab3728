import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { DuckDatabase } from '../../core/engines/local/database.ts';
import { columnName } from '../../core/engines/local/emitter.ts';
import { castDatum } from '../../core/sql/casts/datum.ts';
import { canCast } from '../../core/sql/casts/rules.ts';
import { datumText } from '../../core/sql/datum-text.ts';
import { divideHalfUp, fitDecimal, powerOfTen } from '../../core/sql/decimal.ts';
import { lowerLiteral } from '../../core/sql/duckdb/literal.ts';
import { duckType } from '../../core/sql/duckdb/syntax.ts';
import { arithmetic } from '../../core/sql/functions/arithmetic.ts';
import * as types from '../../core/sql/types.ts';

// DuckDB computes the usual values and JavaScript the rest. These tests hold the two to one answer.

const ROWS = Number(process.env.TEST_ROWS ?? 100);
const ZONE = 'America/New_York';
const { decimal, typeName } = types;

const scratch = mkdtempSync(join(tmpdir(), 'tsspark-test-'));
const signal = new AbortController().signal;
const database = await DuckDatabase.open({ scratch, threads: 1, memory: 2 ** 28, timeZone: ZONE, signal });
afterAll(() => {
  database.close();
  rmSync(scratch, { recursive: true });
});

/** Whole numbers of every length, many of them ending in 5 or all nines. */
const digits = (most) =>
  fc
    .tuple(fc.integer({ min: 1, max: most }), fc.bigInt(0n, 10n ** 38n), fc.nat(5), fc.constantFrom(1n, -1n))
    .map(([length, random, shape, sign]) => {
      const limit = powerOfTen(length);
      return sign * ([limit - 1n, limit / 2n, limit / 10n][shape] ?? random % limit);
    });
const floating = fc.oneof(
  fc.double(),
  fc.tuple(digits(15), fc.nat(40)).map(([count, halvings]) => Number(count) / 2 ** halvings),
  fc.tuple(digits(17), fc.nat(12)).map(([count, scale]) => Number(`${count}e-${scale}`)),
);
const CLOCK_CHANGES = [1678590000e6, 1699150000e6];
const moment = fc.oneof(
  digits(18),
  fc
    .tuple(fc.constantFrom(...CLOCK_CHANGES), fc.integer({ min: -12, max: 24 }))
    .map(([at, n]) => BigInt(at + n * 18e8)),
);
const DECIMALS = [
  decimal(2, 2),
  decimal(7, 1),
  decimal(15, 2),
  decimal(18, 0),
  decimal(20, 9),
  decimal(38, 18),
  decimal(38, 38),
  decimal(38, 0),
];

const SOURCES = [
  [types.BOOLEAN, fc.boolean()],
  [types.TINYINT, fc.integer({ min: -128, max: 127 })],
  [types.INT, fc.integer()],
  [types.BIGINT, digits(18)],
  [types.FLOAT, floating.map(Math.fround)],
  [types.DOUBLE, floating],
  ...DECIMALS.map((type) => [type, digits(type.precision)]),
  [types.DATE, digits(7).map(Number)],
  [types.TIMESTAMP, moment],
  [types.TIMESTAMP_NTZ, moment],
  [types.YEAR_MONTH, fc.integer()],
  [types.DAY_TIME, digits(18)],
];
const printed = SOURCES.map(([type, values]) => values.map((value) => datumText(value, type, ZONE)));
const text = fc.tuple(fc.oneof(...printed), fc.constantFrom('', '', '', ' ', 'Z', '-05:30', 'e2', '_0'));
SOURCES.push([types.STRING, text.map((parts) => parts.join(''))]);

/** For each expression, its value in each row. */
async function evaluate(columns, rows, expressions) {
  const table = `${await database.load(columns, [rows])} AS given(${columns.map((_, id) => columnName({ id }))})`;
  const lowered = expressions.map((expression) => database.emit.expression(expression));
  const resultTypes = expressions.map(({ type }) => type);
  const checks = lowered.map((sql, index) => `typeof(${sql}) = '${duckType(resultTypes[index])}'`);
  const [exact] = await database.all(`SELECT [${checks.join(', ')}] FROM ${table} LIMIT 1`, [
    types.arrayOf(types.BOOLEAN),
  ]);
  expect(resultTypes.filter((_, index) => !exact[0][index])).toEqual([]);
  return database.all(`SELECT ${lowered.join(', ')} FROM ${table}`, resultTypes);
}

const column = (id, type) => ({ kind: 'column', id, name: `c${id}`, type });

function differences(rows, results, expressions, expected) {
  return expressions.flatMap((expression, index) => {
    const row = rows.findIndex((args, at) => !Object.is(results[at][index], expected(args, expression) ?? null));
    if (row < 0) return [];
    const wanted = expected(rows[row], expression);
    return [
      `${expression.name ?? 'cast'}(${rows[row]}) as ${typeName(expression.type)}: ${results[row][index]}, not ${wanted}`,
    ];
  });
}

test.each(SOURCES.map(([type, values]) => [typeName(type), type, values]))('casts from %s', async (_, from, values) => {
  const rows = [null, ...fc.sample(values, from.kind === 'string' ? ROWS * 10 : ROWS)].map((value) => [value]);
  const targets = SOURCES.map(([type]) => type).filter((type) => canCast(from, type));
  const casts = targets.map((type) => ({ kind: 'cast', input: column(0, from), type, safe: true }));
  const results = await evaluate([from], rows, casts);
  expect(differences(rows, results, casts, ([value], { type }) => castDatum(value, from, type, ZONE))).toEqual([]);

  const some = rows.slice(0, 20).flat();
  const literals = some.map((value) => lowerLiteral(value, from));
  expect(await database.all(`SELECT [${literals.join(', ')}]`, [types.arrayOf(from)])).toEqual([[some]]);
});

test.each(DECIMALS.map((type) => [typeName(type), type]))('arithmetic on %s is exact', async (_, left) => {
  for (const right of DECIMALS) {
    const rows = fc.sample(fc.tuple(digits(left.precision), digits(right.precision)), ROWS);
    const args = [column(0, left), column(1, right)];
    const calls = ['try_add', 'try_multiply', 'try_divide', 'try_mod'].map((name) => ({
      kind: 'call',
      name,
      ...arithmetic[name].bind({ name, args }),
    }));
    const expected = ([a, b], { name, type }) => {
      const [x, y, scale] = [a * powerOfTen(right.scale), b * powerOfTen(left.scale), left.scale + right.scale];
      if (name === 'try_add') return fitDecimal({ unscaled: x + y, scale }, type);
      if (name === 'try_multiply') return fitDecimal({ unscaled: a * b, scale }, type);
      if (b === 0n) return null;
      if (name === 'try_mod') return fitDecimal({ unscaled: x % y, scale }, type);
      return fitDecimal({ unscaled: divideHalfUp(x * powerOfTen(type.scale), y), scale: type.scale }, type);
    };
    const results = await evaluate([left, right], rows, calls);
    expect(differences(rows, results, calls, expected), typeName(right)).toEqual([]);

    for (const [index, name] of ['+', '*'].entries()) {
      const fitting = rows.filter((_, at) => results[at][index] !== null);
      if (fitting.length === 0) continue;
      const strict = await evaluate([left, right], fitting, [
        { kind: 'call', ...arithmetic[name].bind({ name, args }) },
      ]);
      expect(strict.flat()).toEqual(results.map((row) => row[index]).filter((value) => value !== null));
    }
  }
});

test('a quotient is rounded away from zero at a tie, by a column and by a constant', async () => {
  const divisors = [2n, -8n, 100n, 3n, 2n ** 17n, -(2n ** 21n), 5n * 2n ** 30n];
  for (const left of [decimal(7, 2), decimal(12, 2), decimal(18, 2), decimal(38, 6)]) {
    const right = decimal(left.precision > 12 ? 18 : 10, 0);
    const rows = fc.sample(fc.tuple(digits(left.precision), fc.constantFrom(...divisors)), ROWS);
    const calls = [column(1, right), ...divisors.map((value) => ({ kind: 'literal', type: right, value }))].map(
      (divisor) => ({ kind: 'call', ...arithmetic['/'].bind({ name: '/', args: [column(0, left), divisor] }) }),
    );
    const expected = ([a, b], { args, type }) =>
      divideHalfUp(a * powerOfTen(type.scale - left.scale), args[1].value ?? b);
    expect(differences(rows, await evaluate([left, right], rows, calls), calls, expected)).toEqual([]);
  }
});

test('a script is called once for a repeated value, unless it is pinned, and tells NULL and -0 from 0', async () => {
  const rows = Array.from({ length: 600 }, (_, row) => [[0, -0, null, 1.5, 2.5][row % 5]]);
  const table = await database.load([types.DOUBLE], [rows]);
  const describe = (value, text) => `${text}: ${value === null ? null : 1 / value}`;
  for (const pinned of [false, true]) {
    let calls = 0;
    const run = (value, text) => {
      calls += value > 0;
      return describe(value, text);
    };
    const script = { parameters: [types.DOUBLE, types.STRING], returns: types.STRING, takesNulls: true, pinned, run };
    const results = await database.all(
      `SELECT ${database.emit.script(script, 'c0', "'a long constant text'")} FROM ${table}`,
      [types.STRING],
    );
    expect(results.flat()).toEqual(rows.map((row) => describe(row[0], 'a long constant text')));
    expect(calls).toBe(pinned ? 240 : 2);
  }
});
