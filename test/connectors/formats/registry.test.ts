import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { FORMAT_NAMES, FORMATS } from '../../../connectors/formats/registry.ts';
import { STORES } from '../../../connectors/stores/registry.ts';

const CONNECTORS = join(import.meta.dirname, '../../../connectors');

/** The files below a folder of `connectors` that compare something with one of the names. */
function testing(folder, names) {
  const comparison = new RegExp(`(?:\\b(?:format|name|kind|scheme) [!=]==|case) '(?:${names.join('|')})'`);
  return readdirSync(join(CONNECTORS, folder), { recursive: true }).filter(
    (file) => file.endsWith('.ts') && comparison.test(readFileSync(join(CONNECTORS, folder, file), 'utf8')),
  );
}

test('the file source and sink know formats and stores only by their declarations', () => {
  expect(
    testing(
      'files',
      [...FORMAT_NAMES, ...STORES.flatMap(({ kind, schemes }) => [kind, ...schemes])].filter((name) => name !== 'file'),
    ),
  ).toEqual([]);
  expect(testing('stores', FORMAT_NAMES)).toEqual([]);
});

test.each(['source', 'sink'])('formats that share the name of a %s option share the option', (side) => {
  const all = Object.assign({}, ...FORMATS.map((format) => format[side].options));
  for (const format of FORMATS) {
    for (const [name, type] of Object.entries(format[side].options)) expect(type, name).toBe(all[name]);
  }
});

test('no extension or scheme is declared twice', () => {
  for (const names of [FORMATS.flatMap(({ extensions }) => extensions), STORES.flatMap(({ schemes }) => schemes)]) {
    expect(names).toEqual([...new Set(names)]);
  }
});
