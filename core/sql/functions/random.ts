import { RunError } from '../../errors.ts';
import { commonType } from '../coercion.ts';
import type { Datum } from '../datum.ts';
import type { Expression } from '../expression.ts';
import type { Lowering, Script } from '../lowering.ts';
import { BIGINT, type DataType, DOUBLE, FLOAT, INT, isNumeric, STRING } from '../types.ts';
import type { CallSite, Family, ScalarFunction } from './definition.ts';
import { asBigint, asDouble } from './guards.ts';
import { ARRAY, type BindingResult, define, INTEGRAL, optional, requireFoldable, typesWhere } from './signature.ts';
import { XorShift } from './xorshift.ts';

const VOLATILE = { volatile: true, scripted: true };

/** `size` is an argument that is the same in every row. */
type Draw = (generator: XorShift, size: number) => Datum;

/** Spark has a generator for each partition, and takes one draw for each row. */
function drawsByPosition(returns: DataType, draw: Draw): Script {
  const streams = new Map<bigint, { generator: XorShift; position: bigint }>();
  function run(seed: bigint, size: number, partition: number, position: bigint): Datum {
    const own = seed + BigInt(partition);
    let stream = streams.get(own);
    if (!stream || stream.position > position) stream = { generator: new XorShift(own), position: 0n };
    streams.set(own, stream);
    for (; stream.position < position; stream.position++) draw(stream.generator, size);
    stream.position++;
    return draw(stream.generator, size);
  }
  return { parameters: [BIGINT, INT, INT, BIGINT], returns, run };
}

/** The seed is the last of the user's arguments. With `sized`, the first is passed to `draw`. */
function seeded(site: CallSite, type: DataType, draw: Draw, sized = false): BindingResult {
  requireFoldable(site, site.args.at(-1), 'seed');
  const script = drawsByPosition(type, draw);
  const lower: Lowering = (values, emit) => {
    const [seed, partition, position] = values.slice(-3);
    return emit.script(
      script,
      asBigint(`coalesce(${seed}, 0)`),
      sized ? `coalesce(${values[0]}, 0)` : '0',
      partition!,
      position!,
    );
  };
  return { type, placed: true, lower };
}

const doubles = (site: CallSite, seed: Expression | undefined, draw: Draw, unseeded: string): BindingResult =>
  seed ? seeded(site, DOUBLE, draw) : { type: DOUBLE, lower: () => unseeded };

const fractions = (site: CallSite, seed?: Expression) =>
  doubles(site, seed, (generator) => generator.nextDouble(), 'random()');

const rand = define([optional(INTEGRAL)], ([seed], site) => fractions(site, seed), VOLATILE);

const BOX_MULLER = '(sqrt(-2 * ln(1 - random())) * cos(2 * pi() * random()))';
const randn = define(
  [optional(INTEGRAL)],
  ([seed], site) => doubles(site, seed, (generator) => generator.nextGaussian(), BOX_MULLER),
  VOLATILE,
);

function uniformType(bounds: readonly DataType[]): DataType {
  if (bounds.some(({ kind }) => kind === 'double')) return DOUBLE;
  if (bounds.some(({ kind }) => kind === 'float')) return FLOAT;
  const decimals = bounds.filter(({ kind }) => kind === 'decimal');
  return commonType(decimals.length > 0 ? decimals : bounds, {})!;
}

const BOUND = typesWhere('a number', isNumeric, DOUBLE, ['string']);

const uniform = define(
  [BOUND, BOUND, optional(INTEGRAL)],
  ([least, most, seed], site) => {
    for (const bound of [least, most]) requireFoldable(site, bound, 'bounds');
    const type = uniformType([least.type, most.type]);
    const { placed, lower } = fractions(site, seed);
    return {
      type,
      placed,
      lower(values, emit) {
        const [from, to] = [emit.cast(values[0]!, least.type, DOUBLE), emit.cast(values[1]!, most.type, DOUBLE)];
        return emit.cast(asDouble(`${from} + (${to} - ${from}) * ${emit.once(lower(values, emit))}`), DOUBLE, type);
      },
    };
  },
  VOLATILE,
);

const LETTERS = '0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ';
const MAX_LETTERS = 2 ** 24;

function letters(generator: XorShift, length: number): string {
  if (length < 0 || length > MAX_LETTERS)
    throw new RunError(`The length of randstr must be from 0 to ${MAX_LETTERS}.`, {
      errorClass: 'INVALID_PARAMETER_VALUE.LENGTH',
    });
  return Array.from({ length }, () => LETTERS[Math.abs(generator.nextInt() % LETTERS.length)]).join('');
}

const randstr = define(
  [INT, optional(INTEGRAL)],
  ([length, seed], site) => {
    requireFoldable(site, length, 'length');
    if (seed) return seeded(site, STRING, letters, true);
    const generator = new XorShift(BigInt(Math.floor(Math.random() * 2 ** 53)));
    const script = {
      parameters: [INT],
      returns: STRING,
      pinned: true,
      run: (size: number) => letters(generator, size),
    };
    return { type: STRING, lower: ([size], emit) => emit.script(script, `coalesce(${size}, 0)`) };
  },
  VOLATILE,
);

/** With a seed, Spark draws these from another generator. */
const unseeded = (site: CallSite, seed: Expression | undefined, result: BindingResult) =>
  seed ? site.refuse(`${site.name} with a seed`) : result;

const uuid: ScalarFunction = define(
  [optional(INTEGRAL)],
  ([seed], site) => unseeded(site, seed, { type: STRING, lower: () => 'CAST(uuid() AS VARCHAR)' }),
  { volatile: true },
);

const shuffle = define(
  [ARRAY, optional(INTEGRAL)],
  ([{ type }, seed], site) =>
    unseeded(site, seed, {
      type,
      lower: ([list], emit) =>
        `list_select(${list}, list_grade_up(list_transform(${list}, ${emit.lambda(() => 'random()')})))`,
    }),
  { volatile: true },
);

export const random: Family = { rand, random: rand, randn, uniform, randstr, uuid, shuffle };
