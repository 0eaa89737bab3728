// Spark's JSON parser rounds numbers and does not tell "12" from 12. So each scalar is first made a tagged string:
// "abc" becomes "=:abc", and 1.50 becomes "=1.50:". Objects and arrays are then opened one level at a time, as strings.

import type { DataType, Schema } from '../../../core/kit.ts';
import { quoteText, sparkNull } from '../../../core/kit.ts';
import { matches } from '../../files/cluster/read/reader.ts';
import { settled } from '../json/shape.ts';
import { EPOCH_SECONDS, type TextConversion } from './text-rules.ts';
import { type Converted, convertText } from './text-spark.ts';

const BODY = String.raw`(?:[^"\\]++|\\.)*+`;
const WORD = String.raw`true|false|NaN|-?Infinity|-?(?:0|[1-9]\d*+)(?:\.\d++)?(?:[eE][+-]?\d++)?`;
const UP_TO_SCALAR = String.raw`\G((?:[\s{}\[\],]++|null|"${BODY}"\s*+:)*+)`;

export const tagged = (json: string): string =>
  `regexp_replace(${json}, ${quoteText(`${UP_TO_SCALAR}(?:"(${BODY})"|(${WORD}))`)}, '$1"=$3:$2"')`;

export const untagged = (json: string): string =>
  `regexp_replace(${json}, ${quoteText(`${UP_TO_SCALAR}(?:(")=:(${BODY}")|"=([^:]++):")`)}, '$1$2$3$4')`;

/** A tagged value as text: a string's content, and the JSON of anything else. */
export const textOf = (json: string): string =>
  `CASE WHEN startswith(${json}, '=:') THEN substring(${json}, 3) WHEN ${json} = '=-0:' THEN '0' ` +
  `WHEN startswith(${json}, '=') THEN trim(BOTH '=:' FROM ${json}) ELSE ${untagged(json)} END`;

export const member = (members: string, name: string): string => `try_element_at(${members}, ${quoteText(name)})`;

export const hasDistinctKeys = (members: string): string =>
  `array_size(array_distinct(map_keys(${members}))) = array_size(map_keys(${members}))`;

/** While the fields are a guess, no key is new. */
export function hasKnownKeys(members: string, fields: Schema, { origin }: TextConversion): string {
  const known = `CAST(array(${fields.map(({ name }) => quoteText(name)).join(', ')}) AS array<string>)`;
  return origin === 'guessed' ? `array_size(array_except(map_keys(${members}), ${known})) = 0` : 'true';
}

/** `depth` keeps the parameters of nested lambdas apart. */
export function convertJson(json: string, type: DataType, conversion: TextConversion, depth = 0): Converted {
  const { origin } = conversion;
  const each = `j${depth}`;
  const inner = (value: string, to: DataType) => convertJson(value, to, conversion, depth + 1);
  const opened = (mark: string, { value, fits }: Converted) => ({
    value: `CASE WHEN ${json} IS NOT NULL THEN ${value} END`,
    fits: `(${json} IS NULL OR startswith(${json}, '${mark}') AND ${fits})`,
  });
  // The array of one element has the object parsed once, however many fields are taken from it.
  const object = ({ value, fits }: Converted) => {
    const members = `array(from_json(${json}, 'map<string, string>'))`;
    return opened('{', {
      value: `transform(${members}, ${each} -> ${value})[0]`,
      fits: `forall(${members}, ${each} -> ${hasDistinctKeys(each)} AND ${fits})`,
    });
  };

  switch (type.kind) {
    case 'struct': {
      if (origin !== 'declared' && type.fields.length === 0) return opened('{}', { value: "'{}'", fits: 'true' });
      const fields = type.fields.map(({ name, type }) => ({ name, ...inner(member(each, name), type) }));
      return object({
        value: `named_struct(${fields.map(({ name, value }) => `${quoteText(name)}, ${value}`).join(', ')})`,
        fits: [hasKnownKeys(each, type.fields, conversion), ...fields.map(({ fits }) => fits)].join(' AND '),
      });
    }
    case 'map': {
      const entry = `${each}_entry`;
      const [key, value] = [convertText(`${entry}.key`, type.key, conversion), inner(`${entry}.value`, type.value)];
      return object({
        value: `map_from_entries(transform(map_entries(${each}), ${entry} -> struct(${key.value}, ${value.value})))`,
        fits: `forall(map_entries(${each}), ${entry} -> ${key.fits} AND ${value.fits})`,
      });
    }
    case 'array': {
      const elements = `from_json(${json}, 'array<string>')`;
      const { value, fits } = inner(each, type.element);
      return opened('[', {
        value: `transform(${elements}, ${each} -> ${value})`,
        fits: `forall(${elements}, ${each} -> ${fits})`,
      });
    }
    case 'void':
      return { value: sparkNull(origin === 'declared' ? type : settled(type)), fits: `${json} IS NULL` };
    case 'binary': {
      const value = `try_to_binary(${textOf(json)}, 'base64')`;
      return { value, fits: `(${json} IS NULL OR ${value} IS NOT NULL)` };
    }
    case 'timestamp': {
      const { value, fits } = convertText(textOf(json), type, conversion);
      const isEpoch = `coalesce(${matches(json, `=${EPOCH_SECONDS}:`)}, false)`;
      return {
        value: `if(${isEpoch}, timestamp_seconds(try_cast(${textOf(json)} AS bigint)), ${value})`,
        fits: `(${isEpoch} OR ${fits})`,
      };
    }
    default: {
      if (type.kind === 'string' || origin === 'declared') return convertText(textOf(json), type, conversion);
      // An inferred number or boolean is never written as a string: "12" among numbers makes the field a string.
      const word = `if(${json} = '=-0:', '0', trim(BOTH '=:' FROM ${json}))`;
      const { value, fits } = convertText(word, type, { ...conversion, marksNumbers: true });
      return { value, fits: `(${json} IS NULL OR ${json} RLIKE '^=[^:]' AND ${fits})` };
    }
  }
}
