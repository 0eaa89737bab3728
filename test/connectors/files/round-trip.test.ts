// Any table that a sink takes reads back the same.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { load, run } from '../../../cli/api.ts';
import { FORMATS } from '../../../connectors/formats/registry.ts';
import { printLiteral } from '../../../core/sql/spark/literal.ts';
import { backticks } from '../../../core/sql/spark/syntax.ts';
import { containsType, STRING, schemaDdl } from '../../../core/sql/types.ts';
import { anyTable } from '../../support/any-table.ts';
import { jsonLines, workspace } from '../../support/workspace.ts';

const numRuns = Number(process.env.TABLES ?? 8);

/** Writes the table, reads it again, and gives the rows of both as text. */
async function bothWays(space, name, [schema, rows], sink, source) {
  const values = rows.map(
    (row) => `(${row.map((datum, index) => printLiteral(datum, schema[index].type)).join(', ')})`,
  );
  const transforms = {
    given: {
      sql: `SELECT * FROM VALUES ${values.join(', ')} AS t(${schema.map(({ name }) => backticks(name)).join(', ')})`,
    },
  };
  const printed = (from) => ({
    sql: `SELECT to_json(struct(*), map('timestampFormat', 'y-M-d H:m:s.SSSSSS')) AS row FROM ${from}`,
  });
  // A lone NULL would be a blank line.
  const nulls = schema.length === 1 && (sink.format ?? 'csv') === 'csv' && { nullValue: 'none at all' };
  space.write({
    'put.yaml': { transforms, sinks: { out: { from: 'given', path: name, ...sink, ...nulls } } },
    'get.yaml': {
      sources: { back: { path: name, ...source, ...nulls } },
      transforms: { ...transforms, before: printed('given'), after: printed('back') },
      sinks: Object.fromEntries(
        ['before', 'after'].map((from) => [from, { from, path: `${from}.json`, mode: 'overwrite' }]),
      ),
    },
  });
  for (const file of ['put.yaml', 'get.yaml']) await run(await load(space.path(file)), { master: 'local[1]' });
  return ['after.json', 'before.json'].map((file) => jsonLines(space.read(file)));
}

/** As in Spark, JSON has a date that is a key as a count of days, and reading that is refused. */
const storable = (type) =>
  !containsType(type, ({ kind, key }) => ['void', 'interval'].includes(kind) || key?.kind === 'date');

/** A year of five digits is written, and refused when it is read. */
function inUsualYears(datum, type) {
  if (datum === null) return null;
  if (type.kind === 'date') return datum % 700_000;
  if (type.kind.startsWith('timestamp')) return datum % (6n * 10n ** 16n);
  if (type.kind === 'array') return datum.map((element) => inUsualYears(element, type.element));
  if (type.kind === 'map') return datum.map(([key, value]) => [key, inUsualYears(value, type.value)]);
  return type.kind === 'struct' ? datum.map((field, index) => inUsualYears(field, type.fields[index].type)) : datum;
}

test.each(['csv', 'json', 'parquet'])('%s, under its schema', (format) => {
  const { remedy } = FORMATS.find(({ name }) => name === format).sink;
  const tables = anyTable
    .map(([schema, rows]) => {
      const kept = [...schema.keys()].filter((index) => storable(schema[index].type) && !remedy?.(schema[index].type));
      const fields = kept.map((index) => ({ ...schema[index], name: schema[index].name.replace('\n', '\nx') }));
      return [fields, rows.map((row) => kept.map((index) => inUsualYears(row[index], schema[index].type)))];
    })
    .filter(([schema, rows]) => schema.length > 0 && rows.length > 0);
  const space = workspace();
  let count = 0;
  return fc.assert(
    fc.asyncProperty(tables, async (table) => {
      const [after, before] = await bothWays(
        space,
        `t${count++}`,
        table,
        { format },
        { format, schema: schemaDdl(table[0]) },
      );
      expect(after).toEqual(before);
    }),
    { numRuns, endOnFailure: true },
  );
});

test('CSV of awkward names and texts, with its layout guessed', () => {
  const piece = fc.constantFrom(
    ',',
    ';',
    '|',
    '\t',
    '"',
    '\\',
    '\n',
    '\r\n',
    ' ',
    '#',
    'sep=',
    'a',
    '1',
    '1,5',
    'Total',
    'é',
  );
  const text = fc.array(piece, { maxLength: 3 }).map((pieces) => pieces.join(''));
  const names = fc.uniqueArray(
    text.map((name) => `n${name}n`),
    { minLength: 1, maxLength: 3 },
  );
  const tables = names.chain((list) =>
    fc.tuple(
      fc.constant(list.map((name) => ({ name, type: STRING }))),
      fc.array(fc.tuple(...list.map(() => fc.option(text))), { minLength: 1, maxLength: 5 }),
    ),
  );
  const space = workspace();
  let count = 0;
  return fc.assert(
    fc.asyncProperty(tables, async (table) => {
      const [after, before] = await bothWays(space, `t${count++}.csv`, table, {}, { inferSchema: false });
      expect(after).toEqual(before);
    }),
    { numRuns: numRuns * 2 },
  );
});

test('a NULL that would be a blank line is warned of', async () => {
  const job = (sql) =>
    workspace({ 'job.yaml': { transforms: { t: { sql } }, sinks: { out: { from: 't', path: 'out.csv' } } } }).ok([
      'run',
      'job.yaml',
    ]);
  expect((await job('SELECT nullif(id, 1) AS n FROM range(2)')).stderr).toMatch(/a NULL is a blank line/);
  expect((await job('SELECT nullif(id, 5) AS n FROM range(2)')).stderr).not.toMatch(/Warning/);
});
