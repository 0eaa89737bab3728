import { aggregate } from './aggregate.ts';
import { arithmetic } from './arithmetic.ts';
import { array } from './array.ts';
import { avro } from './avro.ts';
import { bitwise } from './bitwise.ts';
import { collation } from './collation.ts';
import { collection } from './collection.ts';
import { conditional } from './conditional.ts';
import { conversion } from './conversion.ts';
import { crypto } from './crypto.ts';
import { csv } from './csv.ts';
import { datetime } from './datetime.ts';
import { datetimeFields } from './datetime-fields.ts';
import { datetimeMake } from './datetime-make.ts';
import { datetimeText } from './datetime-text.ts';
import { datetimeZones } from './datetime-zones.ts';
import type { Family, FunctionDefinition } from './definition.ts';
import { embedding } from './embedding.ts';
import { encoding } from './encoding.ts';
import { formatting } from './formatting.ts';
import { generator } from './generator.ts';
import { hash } from './hash.ts';
import { hyperloglog } from './hyperloglog.ts';
import { json } from './json.ts';
import { lambda } from './lambda.ts';
import { like } from './like.ts';
import { map } from './map.ts';
import { math } from './math.ts';
import { miscellaneous } from './miscellaneous.ts';
import { percentiles } from './percentile.ts';
import { predicate } from './predicate.ts';
import { random } from './random.ts';
import { regex } from './regex.ts';
import { rounding } from './rounding.ts';
import { sequence } from './sequence.ts';
import { similarity } from './similarity.ts';
import { sketch } from './sketch.ts';
import { statistics } from './statistics.ts';
import { string } from './string.ts';
import { struct } from './struct.ts';
import { timeBucket } from './time-bucket.ts';
import { timeWindow } from './time-window.ts';
import { url } from './url.ts';
import { variant } from './variant.ts';
import { vector } from './vector.ts';
import { window } from './window.ts';
import { xml } from './xml.ts';
import { xpath } from './xpath.ts';

/** The function table, under the titles that the reference shows. */
export const families: Readonly<Record<string, Family>> = {
  Arithmetic: arithmetic,
  Predicates: predicate,
  Conditionals: conditional,
  Math: { ...math, ...rounding },
  Bits: bitwise,
  Strings: { ...string, ...similarity, ...formatting, ...collation },
  'Encodings and URLs': { ...encoding, ...url },
  'Patterns and regular expressions': { ...like, ...regex },
  'Dates and times': { ...datetime, ...datetimeFields, ...datetimeMake, ...datetimeText, ...datetimeZones },
  'Time windows': { ...timeWindow, ...timeBucket },
  Conversions: conversion,
  Collections: collection,
  Arrays: { ...array, ...sequence },
  Maps: map,
  Structs: struct,
  Vectors: { ...vector, ...embedding },
  Lambdas: lambda,
  JSON: json,
  Variants: variant,
  CSV: csv,
  XML: { ...xml, ...xpath },
  Avro: avro,
  'Hashes and ciphers': { ...hash, ...crypto },
  'Random values': random,
  Miscellaneous: miscellaneous,
  Aggregates: { ...aggregate, ...statistics, ...percentiles, ...hyperloglog },
  Sketches: sketch,
  Windows: window,
  Generators: generator,
};

const table = new Map(Object.values(families).flatMap((family) => Object.entries(family)));

export const lookupFunction = (name: string): FunctionDefinition | undefined => table.get(name.toLowerCase());

/** Every name that is written as a call, which leaves out the operators. */
export const functionNames = (): string[] => [...table.keys()].filter((name) => /^\w+$/.test(name));
