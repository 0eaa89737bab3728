import { RunError } from '../../errors.ts';
import { constantOf } from '../constant.ts';
import { couponOf } from '../sketch/coupon.ts';
import { bytesOf, MAX_BITS, MIN_BITS, type Sketch, sketchIn, union } from '../sketch/hll.ts';
import { arrayOf, BIGINT, BINARY, BOOLEAN, INT } from '../types.ts';
import type { Family } from './definition.ts';
import { define, defineAggregate, exactly, optional, requireConstant, typesWhere } from './signature.ts';

const DEFAULT_BITS = 12;

function read(name: string, bytes: Uint8Array): Sketch {
  const sketch = sketchIn(bytes);
  if (sketch) return sketch;
  throw new RunError(`${name} takes only a sketch that hll_sketch_agg or a union of such has made.`, {
    errorClass: 'HLL_INVALID_INPUT_SKETCH_BUFFER',
  });
}

function merge(name: string, given: readonly Uint8Array[], mixed: boolean): Uint8Array {
  const sketches = given.map((bytes) => read(name, bytes));
  const sizes = [...new Set(sketches.map(({ bits }) => bits))];
  if (sizes.length > 1 && !mixed) {
    throw new RunError(`${name} met sketches with an lgConfigK of ${sizes.join(' and ')}.`, {
      errorClass: 'HLL_UNION_DIFFERENT_LG_K',
      hint: 'Pass true as its last argument to get a sketch of the smaller size.',
    });
  }
  return bytesOf(union(sizes.length > 0 ? Math.min(...sizes) : DEFAULT_BITS, sketches));
}

const COUNTABLE = typesWhere('an int, a bigint, a string or bytes', ({ kind }) =>
  ['int', 'bigint', 'string', 'binary'].includes(kind),
);

const sketchAgg = defineAggregate(
  [COUNTABLE, optional(exactly(INT))],
  ([{ type }, given], site) => {
    if (given?.kind === 'column') site.reject('HLL_K_MUST_BE_CONSTANT', `The size of ${site.name} must be a constant.`);
    const bits = given ? Number(requireConstant(site, given, 'size')) : DEFAULT_BITS;
    if (bits < MIN_BITS || bits > MAX_BITS)
      site.reject('HLL_INVALID_LG_K', `The size of ${site.name} must be from ${MIN_BITS} to ${MAX_BITS}.`);
    const coupon = { parameters: [type], returns: INT, run: couponOf };
    const run = (coupons: readonly (number | null)[]) =>
      bytesOf(union(bits, [{ bits, coupons: coupons.filter((one) => one !== null) }]));
    const build = { parameters: [arrayOf(INT)], returns: BINARY, run };
    return {
      type: BINARY,
      lower([value], emit) {
        const coupons = emit.aggregate('list', [emit.script(coupon, value!)], { distinct: true });
        // Sorted, so that the same values always give the same bytes.
        return emit.script(build, `list_sort(coalesce(${coupons}, []))`);
      },
    };
  },
  { scripted: true },
);

const unionAgg = defineAggregate(
  [exactly(BINARY), optional(exactly(BOOLEAN))],
  ([, given], site) => {
    const mixed = given !== undefined && (constantOf(given) ?? site.refuse(`${site.name} with a computed flag`)).value;
    const run = (sketches: readonly Uint8Array[]) => merge(site.name, sketches, mixed === true);
    const script = { parameters: [arrayOf(BINARY)], returns: BINARY, run };
    return {
      type: BINARY,
      lower: ([sketch], emit) =>
        emit.script(script, `coalesce(${emit.aggregate('list', [sketch!], { filter: `${sketch} IS NOT NULL` })}, [])`),
    };
  },
  { scripted: true },
);

const unionOfTwo = define(
  [exactly(BINARY), exactly(BINARY), optional(exactly(BOOLEAN))],
  (args, site) => {
    const run = (one: Uint8Array, other: Uint8Array, mixed = false) => merge(site.name, [one, other], mixed);
    const script = { parameters: args.map(({ type }) => type), returns: BINARY, run };
    return { type: BINARY, lower: (values, emit) => emit.script(script, ...values) };
  },
  { scripted: true },
);

let estimateOf: (sketch: Sketch) => number;

const estimate = define(
  [exactly(BINARY)],
  (_, site) => {
    const script = {
      parameters: [BINARY],
      returns: BIGINT,
      async prepare() {
        ({ estimateOf } = await import('../sketch/estimate.ts'));
      },
      run: (bytes: Uint8Array) => BigInt(Math.round(estimateOf(read(site.name, bytes)))),
    };
    return { type: BIGINT, lower: ([sketch], emit) => emit.script(script, sketch!) };
  },
  { scripted: true },
);

export const sketch: Family = {
  hll_sketch_agg: sketchAgg,
  hll_union_agg: unionAgg,
  hll_union: unionOfTwo,
  hll_sketch_estimate: estimate,
};
