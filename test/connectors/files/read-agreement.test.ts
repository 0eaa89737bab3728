// Files are read either by DuckDB under guards or by JavaScript. Whatever the first accepts, the second must read alike.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { listFiles } from '../../../connectors/files/read/listing.ts';
import { RecordStream } from '../../../connectors/files/read/record-stream.ts';
import { typedValue } from '../../../connectors/formats/conversion/text-duckdb.ts';
import { ValueProfile } from '../../../connectors/formats/conversion/value-profile.ts';
import { CsvParser } from '../../../connectors/formats/csv/parser.ts';
import { planRead as csv } from '../../../connectors/formats/csv/read.ts';
import { planRead as json } from '../../../connectors/formats/json/read.ts';
import { JsonRecordParser } from '../../../connectors/formats/json/records.ts';
import { planRead as text } from '../../../connectors/formats/text/read.ts';
import { DuckDatabase } from '../../../core/engines/local/database.ts';
import { RunError } from '../../../core/errors.ts';
import { compactJson } from '../../../core/kit.ts';
import { parseDatum } from '../../../core/sql/datum-text.ts';
import { quote } from '../../../core/sql/duckdb/syntax.ts';
import { arrayOf, BIGINT, DOUBLE, decimal, mapOf, STRING, structOf } from '../../../core/sql/types.ts';

const folder = mkdtempSync(join(tmpdir(), 'tsspark-test-'));
const context = { folder, timeZone: 'Europe/Berlin', signal: new AbortController().signal };
const runs = { numRuns: 100 };
const database = await DuckDatabase.open({ ...context, scratch: folder, threads: 1, memory: 2 ** 29 });
let files = 0;

afterAll(() => {
  database.close();
  rmSync(folder, { recursive: true });
});

const refused = (error) => {
  if (!(error instanceof RunError) || /Binder|Parser Error|Catalog|INTERNAL/.test(error.message)) throw error;
};

async function expectAgreement(surveyor, content, given) {
  const options = { path: `data${files++}`, ...given };
  writeFileSync(join(folder, options.path), content);
  const found = await listFiles(options, context);
  // With no file to sample, every fault is left for the two readers to find.
  const plan = await surveyor(given.schema ? [] : found, { options, context }, 'sample').catch(refused);
  if (!plan?.schema.length || plan.irregular) return;
  const request = { files: found, fields: plan.schema.map((_, index) => index), filters: [], database };
  const types = plan.schema.map(({ type }) => type);
  const rows = (scan) => scan && database.all(`SELECT ${scan.columns.join(', ')} FROM ${scan.from}`, types);
  const quickly = await plan
    .scan(request)
    .then((scans) => rows(scans?.[0]))
    .catch(refused);
  if (quickly) expect(quickly).toEqual(await rows(await plan.scanInJavaScript(request)));
}

const soup = (...pieces) => fc.array(fc.constantFrom(...pieces), { maxLength: 12 }).map((parts) => parts.join(''));
const lineEnd = fc.constantFrom('\n', '\r\n', '\r');
const strings = (...names) => names.map((name) => ({ name, type: STRING }));

test('CSV', () =>
  fc.assert(
    fc.asyncProperty(
      fc.constantFrom(['a'], ['a', 'b']),
      lineEnd,
      fc.constantFrom(undefined, '\\'),
      soup('x', ',', ',', '"', '""', '"y"', ' ', '\n', '\n', '\r', '\r\n', '\\', 'é'),
      (names, end, escaper, body) =>
        expectAgreement(csv, names.join(',') + end + body, {
          sep: ',',
          escape: escaper,
          skipRows: 0,
          schema: strings(...names),
        }),
    ),
    runs,
  ));

test('text', () =>
  fc.assert(
    fc.asyncProperty(soup('x', ',', '"', ' ', '\n', '\n', '\r', '\r\n', '\0', '\ufeff'), (body) =>
      expectAgreement(text, body, {}),
    ),
    runs,
  ));

const jsonScalar = fc.constantFrom(
  ...'null true 1 -0 1.0 1.50 1e2 1e-400 9007199254740993 0.12345678901234567890 12345678901234567890123'.split(' '),
  ...['"1"', '""', '"null"', '"\\u00e9\\""', '"[1]"', 'NaN'],
);
const { member: jsonMember } = fc.letrec((tie) => ({
  member: fc.oneof(
    { maxDepth: 2 },
    jsonScalar,
    fc.array(tie('member'), { maxLength: 2 }).map((items) => `[${items.join(', ')}]`),
    fc
      .uniqueArray(fc.tuple(fc.constantFrom('a', 'b', 'A'), tie('member')), { maxLength: 2, selector: ([key]) => key })
      .map((pairs) => `{${pairs.map(([key, value]) => `"${key}": ${value}`).join(', ')}}`),
  ),
}));

test('JSON', () => {
  const scalars = [STRING, BIGINT, DOUBLE, decimal(38, 10)];
  const types = scalars.flatMap((type) => [type, arrayOf(type), mapOf(STRING, type), structOf([{ name: 'a', type }])]);
  return fc.assert(
    fc.asyncProperty(
      fc.array(jsonMember, { minLength: 1, maxLength: 2 }),
      fc.option(fc.constantFrom(...types), { freq: 2 }),
      (values, type) =>
        expectAgreement(json, values.map((value) => `{"v": ${value}}\n`).join(''), {
          schema: type ? [{ name: 'v', type }] : undefined,
        }),
    ),
    runs,
  );
});

test('a guard passes only a value that leaves the guessed type as it is, and reads it as Spark does', () => {
  const seeds = ['1', '12345678901', '1.5', '12345678901234567890.12', 'true', '2026-01-02', '2026-01-02 03:04:05'];
  const values = fc.oneof(
    soup('0', '1', '7', '.', '-', '+', 'e', '_', ' ', 'x', '99999999', 'NaN', 'true').map((each) => each.slice(0, 25)),
    fc.double().map(String),
    fc
      .tuple(
        fc.constantFrom('2026-03-29', '2026-02-30', '0000-01-01', '2026-3-9', '2026/03/29', '2026-03-2 '),
        fc.constantFrom('', ' 02:30', 'T02:30:00', ' 24:00:00', ' 02:30:00.123456', ' 02:30:00.1234567', 'T02:30:61'),
        fc.constantFrom('', '', 'Z', '+02:00', '-0330', ' UTC', ' ', 'x'),
      )
      .map((parts) => parts.join('')),
  );
  return fc.assert(
    fc.asyncProperty(fc.constantFrom(...seeds), values, async (seed, value) => {
      const profile = new ValueProfile();
      profile.add(seed);
      const guess = profile.type;
      profile.add(value);
      const stands = JSON.stringify(profile.type) === JSON.stringify(guess);
      const sql = typedValue('t', guess, 'v', { emit: database.emit, origin: 'guessed', options: {}, place: "''" });
      const rows = await database.all(`SELECT ${sql} FROM (VALUES (${quote(value)})) AS v(t)`, [guess]).catch(refused);
      if (guess.kind !== 'decimal') expect(rows !== undefined).toBe(stands);
      if (rows) expect(rows).toEqual([[value.trim() ? parseDatum(value, guess, context.timeZone) : null]]);
    }),
    { numRuns: runs.numRuns * 2 },
  );
});

async function parseInPieces(content, size, parser) {
  const pieces = Array.from({ length: Math.ceil(content.length / size) }, (_, at) => content.substr(at * size, size));
  const records = [];
  for await (const batch of new RecordStream({ shown: 'f' }, pieces, parser)) records.push(...batch);
  return records;
}

test('CSV records and their lines do not depend on where the text is cut', () => {
  const rows = fc.array(fc.array(fc.option(soup('x', ';', '"', '\n', '\r\n', ' ')), { minLength: 2, maxLength: 3 }));
  return fc.assert(
    fc.asyncProperty(rows, lineEnd, fc.integer({ min: 1, max: 9 }), async (records, end, size) => {
      const cell = (field) => (field === null ? '' : `"${field.replaceAll('"', '""')}"`);
      const lines = records.map((fields) => fields.map(cell).join(';;') + end);
      const lineOf = (index) =>
        lines
          .slice(0, index)
          .join('')
          .split(/\r\n?|\n/).length;
      const parser = new CsvParser({ shown: 'f' }, { separator: ';;', quote: '"', escape: '"', comment: '' });
      expect(await parseInPieces(lines.join(''), size, parser)).toEqual(
        records.map((fields, index) => ({ line: lineOf(index), fields })),
      );
    }),
  );
});

test('JSON records do not depend on their layout, nor on where the text is cut', () =>
  fc.assert(
    fc.asyncProperty(
      fc.array(fc.jsonValue()),
      fc.boolean(),
      fc.integer({ min: 1, max: 9 }),
      async (all, array, size) => {
        const records = all.map((v) => ({ v }));
        const lines = records.map((record) => JSON.stringify(record));
        const content = array ? JSON.stringify(records, null, 2) : lines.join('\r\n');
        const parsed = await parseInPieces(content, size, new JsonRecordParser({ shown: 'f' }));
        expect(parsed.map(({ value }) => compactJson(value))).toEqual(lines);
      },
    ),
  ));
