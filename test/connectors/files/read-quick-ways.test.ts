// Each quick way to read a file is held to the general one.
import { setMaxListeners } from 'node:events';
import { appendFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { byFile } from '../../../connectors/files/read/by-file.ts';
import { allLinesFit } from '../../../connectors/files/read/line-check.ts';
import { listFiles } from '../../../connectors/files/read/listing.ts';
import { parseFiles } from '../../../connectors/files/read/parsed-rows.ts';
import { fileTasks } from '../../../connectors/files/tasks.ts';
import { findLayout } from '../../../connectors/formats/csv/layout.ts';
import { likeLayout } from '../../../connectors/formats/csv/like-layout.ts';
import { planRead as csv } from '../../../connectors/formats/csv/read.ts';
import { csvCutting, openCsv } from '../../../connectors/formats/csv/record-reader.ts';
import { planRead as json } from '../../../connectors/formats/json/read.ts';
import { JSON_CUTTING, openJson } from '../../../connectors/formats/json/record-reader.ts';
import { DuckDatabase } from '../../../core/engines/local/database.ts';
import { RunError } from '../../../core/errors.ts';
import {
  arrayOf,
  BIGINT,
  BOOLEAN,
  DATE,
  DOUBLE,
  decimal,
  INT,
  STRING,
  structOf,
  TIMESTAMP,
} from '../../../core/sql/types.ts';

const folder = mkdtempSync(join(tmpdir(), 'tsspark-test-'));
const context = { folder, timeZone: 'Europe/Berlin', signal: new AbortController().signal };
const database = await DuckDatabase.open({ ...context, scratch: folder, threads: 1, memory: 2 ** 29 });
const runs = (numRuns) => ({ seed: 20, numRuns });
let written = 0;
setMaxListeners(0, context.signal);

afterAll(() => {
  database.close();
  rmSync(folder, { recursive: true });
});

async function fileOf(content) {
  const path = `data${written++}`;
  writeFileSync(join(folder, path), content);
  return (await listFiles({ path }, context))[0];
}

/** The result, or the message of a refusal. */
const outcome = (work) =>
  work.catch((error) => {
    if (!(error instanceof RunError) || /Binder|Parser Error|Catalog|INTERNAL/.test(error.message)) throw error;
    return error.message;
  });

const linesOf = (line, maxLength) => fc.array(line, { minLength: 1, maxLength, size: 'max' });
const mostly = (usual, odd, weight) =>
  fc.oneof({ arbitrary: fc.constantFrom(...usual), weight }, { arbitrary: fc.constantFrom(...odd), weight: 1 });

/** Tells whether DuckDB's reader converted the values itself. */
async function expectSameValues(planRead, content, schema, sampled) {
  const files = [await fileOf(content)];
  // More files than are sampled leave the schema a guess.
  const sample = sampled ? new Array(33).fill(await fileOf(sampled)) : [];
  const plan = await planRead(sample, { options: { schema }, context }, 'sample');
  const request = { files, fields: [...plan.schema.keys()], filters: [], database };
  const types = plan.schema.map(({ type }) => type);
  const rows = (scan) => outcome(database.all(`SELECT ${scan.columns.join(', ')} FROM ${scan.from}`, types));
  const [[quick], [guarded]] = [await plan.scan(request), await plan.scan({ ...request, limit: 1e9 })];
  if (quick.from === guarded.from) return false;
  const [got, expected] = [await rows(quick), await rows(guarded)];
  if (typeof got !== 'string') expect(got).toEqual(expected);
  else if (!got.includes('duplicate key')) expect(expected).toBeTypeOf('string');
  return true;
}

const NUMBERS =
  '0 -0 -0.0 7 -12 2147483647 2147483648 9223372036854775808 1.5 1.50 19.999 0.1234567890123456789 1e2'.split(' ');
const ODD_NUMBERS = [...NUMBERS, '007', '+1', '1_0', '0x1F', ' 1', '1.', '.5', 'NaN', '""', '"1"'];
const LONG_FRACTIONS = ['0.30000000000000004', '-84.14709848078965', '1.2345678901234567e-7', '1e-07', '5'];
const LOSSY_FRACTIONS = [
  '0.30000000000000005',
  '9007199254740993',
  '9007199254740993.0',
  '9007199254740993e-5',
  '1e-400',
];
const TIMES = ['2026-03-29 02:30:00', '2026-10-25T02:30:00.25', '0000-01-01 00:00:00', '2026-02-30 00:00:00'];
const CSV_COLUMNS = [
  [INT, ['1', '-12', '1999999999', '"5"', ''], ODD_NUMBERS],
  [BIGINT, ['12345678901', '8999999999999999999'], ODD_NUMBERS],
  [DOUBLE, ['1.5', '-0.0', '12', '0.1234567890123', ''], ODD_NUMBERS],
  [DOUBLE, LONG_FRACTIONS, LOSSY_FRACTIONS],
  [decimal(4, 2), ['12.25', '-0.5', '1.', '1.500'], ['123.4', ...ODD_NUMBERS]],
  [BOOLEAN, ['true', 'FALSE', 'True', ''], ['t', '1', 'yes', 'tRUE']],
  [DATE, ['2026-03-29', '0000-01-01', '"2024-02-29"'], ['2026-02-30', '2026-3-9', '2026-03-29 10:00', 'epoch']],
  [TIMESTAMP, TIMES, ['2026-03-29 24:00:00', '2026-03-29', `${TIMES[0]}Z`, `${TIMES[0]}.1234567`]],
  [TIMESTAMP, [`${TIMES[0]}Z`, `${TIMES[1]}+00:00`], [TIMES[0], `${TIMES[0]}+02:00`, '2026-03-29T24:00:00Z']],
];

test('CSV that is proven plain reads as it does under guards', async () => {
  const tables = fc.constantFrom(...CSV_COLUMNS).chain(([type, usual, odd]) => {
    const line = fc.tuple(fc.constantFrom('x', '"a,""b"""', ''), mostly(usual, odd, 6)).map((cells) => cells.join());
    return fc.record({
      type: fc.constant(type),
      first: fc.constant(usual[0]),
      lines: linesOf(line, 3),
      declares: fc.boolean(),
    });
  });
  let proven = 0;
  await fc.assert(
    fc.asyncProperty(tables, fc.constantFrom('\n', '\r\n'), async ({ type, first, lines, declares }, end) => {
      const schema = [
        { name: 's', type: STRING },
        { name: 'v', type },
      ];
      const content = ['s,v', ...lines].join(end);
      proven += await (declares
        ? expectSameValues(csv, content, schema)
        : expectSameValues(csv, content, undefined, `s,v\nx,${first}\n`));
    }),
    runs(24),
  );
  expect(proven).toBeGreaterThan(8);
});

const JSON_COLUMNS = [
  [BIGINT, ['1', '-8999999999', 'null'], [...NUMBERS, '"1"', 'true']],
  [DOUBLE, ['1.5', '-0.0', '3'], [...NUMBERS, '"1.5"']],
  [DOUBLE, LONG_FRACTIONS, LOSSY_FRACTIONS],
  [STRING, ['"x"', '"\\u00e9\\"}é"', '"1.50"', 'null'], ['1.50', '{"a": 1}', 'true']],
  [arrayOf(BOOLEAN), ['[true, null]', '[ ]', '[false]'], ['true', '[1]', '[true,]', '["true"]']],
  [
    structOf([{ name: 'a', type: BIGINT }]),
    ['{"a": 1}', '{}', 'null'],
    ['{"A": 1}', '{"a": 1, "a": 2}', '{"\\u0061": 1.5}', '1'],
  ],
  [DATE, ['"2026-03-29"', 'null'], ['"2026-02-30"', '20260329']],
];

test('JSON that is proven plain reads as it does under guards', async () => {
  const tables = fc.constantFrom(...JSON_COLUMNS).chain(([type, usual, odd]) => {
    const more = mostly(['', ', "é": "y"'], [', "new": [{"v": "]"}]', ', "v": null', ', "\\u0076": 1.5'], 5);
    const line = fc.tuple(mostly(usual, odd, 6), more).map(([value, rest]) => `{"v": ${value}${rest}}`);
    return fc.record({
      type: fc.constant(type),
      first: fc.constant(usual[0]),
      lines: linesOf(line, 3),
      declares: fc.boolean(),
    });
  });
  let proven = 0;
  await fc.assert(
    fc.asyncProperty(tables, async ({ type, first, lines, declares }) => {
      const content = lines.join('\n');
      proven += await (declares
        ? expectSameValues(json, content, [{ name: 'v', type }])
        : expectSameValues(json, content, undefined, `{"v": ${first}, "é": ""}`));
    }),
    runs(24),
  );
  expect(proven).toBeGreaterThan(8);
});

test('a proof sees every line, however the file is shared out', () =>
  fc.assert(
    fc.asyncProperty(
      linesOf(mostly(['1\n', '22\r\n', '\n', `${'3'.repeat(70_000)}\n`], ['x\n', '1\r', '1x'], 6), 5),
      fc.boolean(),
      fc.nat(),
      async (lines, hasHeader, at) => {
        const { path, size } = await fileOf(lines.join(''));
        const cut = at % size;
        const ranges = [
          { path, size, start: 0, end: cut },
          { path, size, start: cut, end: size },
        ];
        const expected = new RegExp(String.raw`^${hasHeader ? String.raw`.*(?:\r?\n|$)` : ''}(?:\d*\r?\n)*\d*$`).test(
          lines.join(''),
        );
        expect(await allLinesFit({ pattern: String.raw`\d+`, hasHeader, ranges })).toBe(expected);
      },
    ),
    runs(40),
  ));

test('a proof ends on wide and long lines that fail late', async () => {
  const names = Array.from({ length: 60 }, (_, index) => `d${index}`);
  const schema = names.map((name) => ({ name, type: decimal(9, 2) }));
  const plan = await csv([], { options: { schema }, context }, 'sample');
  const row = names.map(() => '0.00').join();
  const files = [await fileOf(`${names},s\n${`${row},x\n`.repeat(200)}${row},${'x'.repeat(500_000)}\r${row},x\n`)];
  const [scan] = await plan.scan({ files, fields: [...schema.keys()], filters: [], database });
  expect(scan.from).not.toContain('DECIMAL');
});

test('a file that changes after its proof must still be plain', async () => {
  const files = [await fileOf('{"v": 1}\n')];
  const plan = await json([], { options: { schema: [{ name: 'v', type: INT }] }, context }, 'sample');
  await plan.scan({ files, fields: [0], filters: [], database });
  appendFileSync(files[0].path, '{"v": 2}\n');
  await plan.confirm();
  appendFileSync(files[0].path, '{"v": 2.5}\n');
  await expect(plan.confirm()).rejects.toThrow('changed while it was read');
});

test('a file that is taken to be like the model has the layout that a search finds', async () => {
  let alike = 0;
  await fc.assert(
    fc.asyncProperty(
      fc.constantFrom(',', ';'),
      mostly(['k,v', '"k",v'], ['k,v,w', 'v,k', '\nk,v'], 8),
      linesOf(mostly(['a,1', '"b\nc",2.5', ',-3', ''], ['kg,(m)', 'x,y', 'a;b,1', 'a,b,c', 'a', '"a'], 3), 5),
      async (separator, header, lines) => {
        const warnings = [];
        const reading = { options: {}, context: { ...context, warn: (text) => warnings.push(text) } };
        const shortcut = likeLayout(
          await findLayout(await fileOf(`k${separator}v\na${separator}1\n`), reading),
          reading,
        );
        const content = [header, ...lines].join('\n').replaceAll(',', separator);
        const file = await fileOf(content);
        const quick = shortcut(file, `${content}\n`, 'UTF-8');
        if (!quick) return;
        alike++;
        expect({ ...(await findLayout(file, reading)), isHeaderCertain: undefined, warnings }).toEqual({
          ...quick,
          warnings: [],
        });
      },
    ),
    runs(60),
  );
  expect(alike).toBeGreaterThan(8);
});

test('each of many files has its own literal', async () => {
  const values = Array.from({ length: 700 }, (_, index) => (index < 400 ? index : -1));
  const rows = await database.all(`SELECT ${byFile(values.map(String), 'range')} FROM range(700)`, [INT]);
  expect(rows.flat()).toEqual(values);
});

/** Reads the file on one thread and in parts, and tells whether the parts stood. */
async function expectSameInParts(file, options, format) {
  let stood = false;
  const workers = {
    async read(calls, types) {
      async function* batches() {
        for (const { name, argument } of JSON.parse(JSON.stringify(calls)))
          yield* (await fileTasks[name]())(argument, types);
      }
      const table = await database.load(types, batches());
      stood = true;
      return table;
    },
  };
  async function read(taskSize) {
    const rejected = [];
    const rejects = options.rejects && { pass: () => (entry) => rejected.push(entry) };
    const reading = { options, context, rejects };
    const conversion = { emit: database.emit, origin: 'declared', options, place: "''" };
    const request = { files: [file], fields: [0], filters: [], database, workers };
    const from = await parseFiles(request, reading, { ...format, conversion }, taskSize);
    return { rows: await database.all(`SELECT line, f0 FROM ${from}`, [INT, STRING]), rejected };
  }
  expect(await outcome(read(30))).toEqual(await outcome(read()));
  return stood;
}

const rejectsOrNone = fc.constantFrom('rejects.jsonl', undefined);
const NUMBER = { name: 'n', type: INT };

test('CSV that is read in parts has the same rows, lines, rejects and errors', async () => {
  const odd = ['x,a', '1', '2,"a"b', '3,"open', '4,\xe9', '5,"a\n1,b\n1,c\n1,d\n1,e"', '6,a\r7,b'];
  const line = mostly(['1,a', '22,"b,"', '333,c\r', '4,d', '5,e', '', '#'], odd, 12);
  let stood = 0;
  await fc.assert(
    fc.asyncProperty(
      fc.array(line, { minLength: 25, maxLength: 35 }),
      rejectsOrNone,
      fc.nat(2),
      async (lines, rejects, skipFooter) => {
        const file = await fileOf(Buffer.from(['title', 'n,s', ...lines].join('\n'), 'latin1'));
        const dialect = { separator: ',', quote: '"', escape: '"', comment: '#' };
        const layout = {
          encoding: 'UTF-8',
          dialect,
          skippedLines: 1,
          hasHeader: true,
          headerRows: 1,
          names: ['n', 's'],
        };
        const settings = { layout, skipFooter, positions: [1], typed: [{ ...NUMBER, position: 0 }], nulls: [] };
        const format = { task: 'parse csv', open: openCsv, cutting: csvCutting, files: [{ index: 0, settings }] };
        stood += await expectSameInParts(file, { rejects, schema: [NUMBER] }, format);
      },
    ),
    runs(12),
  );
  expect(stood).toBeGreaterThan(2);
});

test('JSON that is read in parts has the same rows, lines, rejects and errors', async () => {
  const odd = [
    '{"n": "x"}',
    '{"n": 1',
    'oops',
    '{"n": [1]} {"n": 2}',
    '{"s": "\xe9"}',
    '{"s": [\n{}\n]}',
    '[{"n": 1},\n{"n": 2}\n]',
  ];
  const line = mostly(['{"n": 1}', '{"n": 22}\r', '{}'], odd, 10);
  let stood = 0;
  await fc.assert(
    fc.asyncProperty(fc.array(line, { minLength: 15, maxLength: 25 }), rejectsOrNone, async (lines, rejects) => {
      const file = await fileOf(Buffer.from(lines.join('\n'), 'latin1'));
      const settings = { wanted: [NUMBER], declared: [NUMBER] };
      const format = {
        task: 'parse json',
        open: openJson,
        cutting: () => JSON_CUTTING,
        files: [{ index: 0, settings }],
      };
      stood += await expectSameInParts(file, { rejects, schema: [NUMBER] }, format);
    }),
    runs(12),
  );
  expect(stood).toBeGreaterThan(2);
});
