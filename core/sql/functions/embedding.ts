// Spark's vector functions take arrays of floats. MLlib's own vectors are in vector.ts.

import { RunError } from '../../errors.ts';
import { arrayOf, type DataType, FLOAT, sameType } from '../types.ts';
import type { AggregateFunction, Family } from './definition.ts';
import { aggregate, optional, scripted, typesWhere } from './signature.ts';

type Given = readonly (number | null)[];
type Vector = readonly number[];

const FLOATS = arrayOf(FLOAT);
const strictly = (expects: string, wanted: DataType) => typesWhere(expects, (type) => sameType(type, wanted));
const VECTOR = strictly('an array of floats', FLOATS);
const DEGREE = optional(strictly('a float', FLOAT));

const isWhole = (vector: Given): vector is Vector => !vector.includes(null);
const total = (terms: Vector) => terms.reduce((sum, term) => sum + term, 0);
const dot = (a: Vector, b: Vector) => total(a.map((value, index) => value * b[index]!));

function requireAlike(a: Given, b: Given): void {
  if (a.length === b.length) return;
  throw new RunError(`Vectors of ${a.length} and ${b.length} values do not go together.`, {
    errorClass: 'VECTOR_DIMENSION_MISMATCH',
  });
}

const measure = (compute: (a: Vector, b: Vector) => number | null) =>
  scripted([VECTOR, VECTOR], FLOAT, (a: Given, b: Given) => {
    requireAlike(a, b);
    const value = isWhole(a) && isWhole(b) ? compute(a, b) : null;
    return value === null ? null : Math.fround(value);
  });

function cosine(a: Vector, b: Vector): number | null {
  const lengths = Math.sqrt(dot(a, a) * dot(b, b));
  return lengths === 0 ? null : dot(a, b) / lengths;
}

function normOf(vector: Given, degree = 2): number | null {
  if (![1, 2, Infinity].includes(degree))
    throw new RunError(`The degree of a norm is 1, 2 or infinity, not ${degree}.`, {
      errorClass: 'INVALID_VECTOR_NORM_DEGREE',
    });
  if (!isWhole(vector)) return null;
  if (degree === 2) return Math.sqrt(dot(vector, vector));
  const sizes = vector.map(Math.abs);
  return degree === 1 ? total(sizes) : sizes.reduce((most, size) => Math.max(most, size), 0);
}

function normalized(vector: Given, degree?: number): Vector | null {
  const norm = normOf(vector, degree);
  if (vector.length === 0) return [];
  return norm === null || norm === 0 ? null : vector.map((value) => Math.fround(value! / norm));
}

/** `next` takes in one more value of an element, as the `count`th. A vector with a NULL is passed over. */
function elementwise(next: (sofar: number, value: number, count: number) => number): AggregateFunction {
  function run(given: readonly Given[]): Vector | null {
    const [first, ...rest] = given.filter(isWhole);
    return rest.reduce((sofar, vector, index) => {
      requireAlike(sofar!, vector);
      return sofar!.map((value, element) => Math.fround(next(value, vector[element]!, index + 2)));
    }, first ?? null);
  }
  const script = { parameters: [arrayOf(FLOATS)], returns: FLOATS, run };
  const definition = aggregate([VECTOR], FLOATS, ([vector], emit) =>
    emit.script(script, emit.aggregate('list', [vector!], { filter: `${vector} IS NOT NULL` })),
  );
  return { ...definition, scripted: true };
}

export const embedding: Family = {
  vector_cosine_similarity: measure(cosine),
  vector_inner_product: measure(dot),
  vector_l2_distance: measure((a, b) => Math.sqrt(total(a.map((value, index) => (value - b[index]!) ** 2)))),
  vector_norm: scripted([VECTOR, DEGREE], FLOAT, (vector: Given, degree?: number) => {
    const norm = normOf(vector, degree);
    return norm === null ? null : Math.fround(norm);
  }),
  vector_normalize: scripted([VECTOR, DEGREE], FLOATS, normalized),
  vector_sum: elementwise((sum, value) => sum + value),
  vector_avg: elementwise((mean, value, count) => mean + Math.fround(Math.fround(value - mean) / count)),
};
