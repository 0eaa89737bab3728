import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compactJson, type JsonDialect, JsonFault, JsonParser } from '../../core/sql/json/parser.ts';
import { printJson } from '../../core/sql/json/text.ts';

const STANDARD: JsonDialect = { singleQuotes: false, controlCharacters: false, nonNumbers: [], maxDepth: 100 };

/** The whole text as one value, printed again, or the kind of its fault. */
function reprint(text: string, { partial = false, ...dialect }: Partial<JsonDialect> & { partial?: boolean } = {}) {
  const parser = new JsonParser(text, { ...STANDARD, ...dialect }, partial);
  try {
    const json = compactJson(parser.value());
    parser.skipSpace();
    return parser.at === text.length ? { json } : { fault: 'syntax' };
  } catch (error) {
    if (error instanceof JsonFault) return { fault: error.kind };
    throw error;
  }
}

/** `JSON.stringify` gives each value one spelling. */
function meaning(text: string | undefined) {
  try {
    return text && JSON.stringify(JSON.parse(text));
  } catch {
    return undefined;
  }
}

const documents = fc
  .tuple(fc.jsonValue({ stringUnit: 'binary' }), fc.constantFrom('', '  ', '\t'))
  .map(([value, indent]) => JSON.stringify(value, null, indent));

test('a document keeps its value, whatever its layout', () =>
  fc.assert(fc.property(documents, (text) => void expect(reprint(text)).toEqual({ json: meaning(text) }))));

test('a damaged document is taken just when JSON.parse takes it', () => {
  const pieces = fc.constantFrom('', ...'{}[]:,"\'\\0-+.eu \n\0', '\\u00e9', '\\u12', '\\/', 'null', 'NaN');
  const damaged = fc.tuple(documents, fc.nat(), fc.nat(1), pieces).map(([text, place, dropped, piece]) => {
    const at = place % (text.length + 1);
    return text.slice(0, at) + piece + text.slice(at + dropped);
  });
  fc.assert(
    fc.property(damaged, (text) => void expect(meaning(reprint(text).json)).toBe(meaning(text) || undefined)),
    { numRuns: 2000 },
  );
});

test('the start of a document asks for more text', () =>
  fc.assert(
    fc.property(documents, fc.nat(), (text, place) => {
      expect(reprint(text.slice(0, place % text.length), { partial: true })).toEqual({ fault: 'ended' });
    }),
  ));

test('numbers keep their digits', () => {
  const json = '[1.0,1e2,12345678901234567890.123456789]';
  expect(reprint(json)).toEqual({ json });
});

test('an object has the last value of a repeated key, and all its members', () => {
  const text = '{"a":1,"b":2,"a":3,"c":4}';
  const parser = new JsonParser(text, STANDARD);
  const object = parser.value();
  expect([compactJson(object), printJson(object), parser.repeatsKeys]).toEqual(['{"a":3,"b":2,"c":4}', text, true]);
});

test.each([
  [`{'a':'"'}`, { singleQuotes: true }, String.raw`{"a":"\""}`],
  [String.raw`"\'"`, { singleQuotes: true }, `"'"`],
  ['"\t"', { controlCharacters: true }, String.raw`"\t"`],
  ['[-INF]', { nonNumbers: ['-INF'] }, '[-INF]'],
])('%s needs the dialect %j', (text, dialect, json) => {
  expect([reprint(text), reprint(text, dialect)]).toEqual([{ fault: 'syntax' }, { json }]);
});

test('nesting ends at the depth of the dialect', () => {
  expect([2, 1].map((maxDepth) => reprint('[{}]', { maxDepth }))).toEqual([{ json: '[{}]' }, { fault: 'depth' }]);
});
