import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readRows } from '../../../connectors/formats/xlsx/cells.ts';
import { serialOf, serialText, shownByCode } from '../../../connectors/formats/xlsx/dates.ts';
import { escapeText, unescapeText } from '../../../connectors/formats/xlsx/escapes.ts';
import { SharedStrings } from '../../../connectors/formats/xlsx/shared-strings.ts';
import { openSheet } from '../../../connectors/formats/xlsx/workbook.ts';
import { RunError } from '../../../core/errors.ts';
import { rowsOf, runJob } from '../../support/in-process.ts';
import { cell, styled, workbook, workbookParts } from '../../support/workbook.ts';
import { jsonLines, workspace } from '../../support/workspace.ts';
import { inMemory, zip } from '../../support/zip.ts';

const read = (bytes, options = {}, sql = undefined) =>
  rowsOf(workspace({ 't.xlsx': bytes }), { path: 't.xlsx', ...options }, sql);

/** Each cell's text, or what is wrong with it. */
async function cellsOf(bytes) {
  const cells = [];
  for await (const rows of readRows(await openSheet(inMemory(bytes)), {}, new AbortController().signal))
    cells.push(...rows.flatMap((row) => row.cells.map(({ text, flaw }) => flaw ?? text)));
  return cells;
}

const error = (text) => cell('t="e"', `<f>1/0</f><v>${text}</v>`);

describe('cells', () => {
  test('keep their kinds', async () => {
    const rows = [
      ['n', 'code', 'ok', 'day', 'at', 'mixed'],
      [1, '123', true, styled('date', 46082), styled('timestamp', 46082), 1],
      [2.5, '2026-03-01', null, styled('custom', 46083), styled('date', 46082.75), 'x'],
    ];
    expect(await read(workbook(rows), {}, 'SELECT *, typeof(day) AS kind FROM t')).toEqual([
      { n: 1, code: '123', ok: true, day: '2026-03-01', at: '2026-03-01T00:00:00.000Z', mixed: '1', kind: 'date' },
      {
        n: 2.5,
        code: '2026-03-01',
        ok: null,
        day: '2026-03-02',
        at: '2026-03-01T18:00:00.000Z',
        mixed: 'x',
        kind: 'date',
      },
    ]);
  });

  const spellings = [
    [cell('', '<v>19.989999999999998</v>'), '19.99'],
    [cell('', '<v>9007199254740993</v>'), '9007199254740993'],
    [cell('t="n"', '<v>1E-3</v>'), '0.001'],
    [styled('labelled', 3), '3'],
    [styled('timestamp', '46082.395833333328'), '2026-03-01 09:30:00'],
    [styled('date', 59), '1900-02-28'],
    [styled('date', 60), '60 as a date, which no calendar has'],
    [styled('date', 61), '1900-03-01'],
    [styled('time', 0.5), '12:00:00'],
    [styled('duration', 1.5), '36:00:00'],
    [cell('t="d" s="1"', '<v>2026-03-01T00:00:00</v>'), '2026-03-01'],
    [cell('t="d" s="2"', '<v>2026-03-01T09:29:59.9999999</v>'), '2026-03-01 09:30:00'],
    [cell('t="d"', '<v>2026-02-30</v>'), '2026-02-30 as a date'],
    [cell('t="s"', '<v>0</v>'), '東 京'],
    [cell('t="inlineStr"', '<is><t>a_x000D_&#10;_x005F_x000D_<![CDATA[<]]></t></is>'), 'a\r\n_x000D_<'],
    [cell('t="str"', '<f>A1&amp;""</f><v>007</v>'), '007'],
    [cell('', '<f t="shared" si="0"/><v>0</v>'), '0'],
    [cell('', '<f>1+1</f><v/>'), 'a formula that was never computed'],
    [error('#DIV/0!'), 'the error #DIV/0!'],
  ];
  const strings = [
    '<r><t xml:space="preserve">東 </t></r>\n<r><rPr><b/></rPr><t>京</t></r><rPh><t>トウ</t></rPh><rPh><r><t>キョウ</t></r></rPh>',
  ];
  const parts = workbookParts([spellings.map(([stored]) => stored)], { strings });
  const changed = (change) => zip(Object.entries(parts).map(([name, xml]) => [name, change(xml)]));

  test.each([
    ['plainly', (xml) => xml],
    ['with prefixes', (xml) => xml.replace(/<(\/?)(?=\w)/g, '<$1x:')],
    ['with no references', (xml) => xml.replace(/ r="\w+"/g, '')],
    ['in UTF-16', (xml) => Buffer.from(`\ufeff${xml}`, 'utf16le')],
  ])('are read when written %s', async (_, change) => {
    expect(await cellsOf(changed(change))).toEqual(spellings.map(([, text]) => text));
  });

  test('follow the settings of their workbook', async () => {
    const zero = cell('', '<f>A9</f><v>0</v>');
    const settings = '<workbookPr date1904="true"/><calcPr fullCalcOnLoad="1"/><extLst><x15:workbookPr/></extLst>';
    const cells = await cellsOf(
      workbook([[styled('date', 0), zero, cell('', '<f>A9</f><v>2</v>'), zero]], { settings }),
    );
    expect(cells).toEqual(['1904-01-01', 'a formula that was never computed', '2', '0']);
  });

  test('are dates only if their format says so', () => {
    const shown = {
      number: ['General', '0.00E+00', '#,##0.00 USD', '0 "days"', '_(* #,##0_);(#,##0)', '[$kr-414] 0', '@'],
      date: ['mmm-yy', 'DD.MM.YYYY', '[$-F800]dddd\\,\\ mmmm', 'yyyy"年"m"月"', 'mmm'],
      timestamp: ['m/d/yy h:mm AM/PM', 'yyyy-mm-dd hh:mm:ss.000'],
      time: ['h:mm', 'mm:ss.0'],
      duration: ['[h]:mm', '[ss].00'],
    };
    for (const [kind, codes] of Object.entries(shown)) expect(codes.map(shownByCode)).toEqual(codes.map(() => kind));
  });

  test('that are damaged give a clear error', () => {
    const pieces = [
      '<',
      '>',
      '"',
      '-1',
      '9e99',
      'NaN',
      '&',
      '</c>',
      '</row>',
      '<c>',
      '<row>',
      '<v>',
      't="s"',
      't="d"',
      '',
    ];
    const edit = fc.tuple(fc.constantFrom(...Object.keys(parts)), fc.nat(), fc.nat(4), fc.constantFrom(...pieces));
    const number = fc.tuple(fc.nat(40), fc.constantFrom('-1', '1e99', '1e12', '0.5', 'x', ''));
    return fc.assert(
      fc.asyncProperty(fc.option(edit, { freq: 2 }), number, async (change, [nth, value]) => {
        const damaged = { ...parts };
        let seen = 0;
        damaged['xl/sheets/0.xml'] = parts['xl/sheets/0.xml'].replace(/(?<=<v>|[rs]=")[^<"]+/g, (old) =>
          seen++ === nth ? value : old,
        );
        const [name, at, length, piece] = change ?? [];
        if (change) {
          const start = at % damaged[name].length;
          damaged[name] = damaged[name].slice(0, start) + piece + damaged[name].slice(start + length);
        }
        const stored = Object.entries(damaged).map(([part, content]) => [part, { content, method: 0 }]);
        await cellsOf(zip(stored)).catch((failure) => {
          expect(failure).toBeInstanceOf(RunError);
          expect(failure.message).not.toMatch(/Cannot read propert|Invalid time|out of range/);
        });
      }),
      { numRuns: 150 },
    );
  });

  test('find their shared strings on disk too', async () => {
    const texts = Array.from({ length: 9000 }, (_, index) => (index % 7 === 0 ? '' : `é${index}😀`));
    const shared = new SharedStrings(await openSheet(inMemory(workbook([texts]))), 100);
    await shared.reach(Infinity);
    expect(texts.map((_, index) => shared.at(index))).toEqual(texts);
    await shared.close();
  });
});

describe('a table', () => {
  const table = [['k', 'v'], ['a', 1], [], ['b', 2]];
  const expected = [
    { k: 'a', v: 1 },
    { k: 'b', v: 2 },
  ];
  const shifted = table.map((row) => (row.length > 0 ? [null, null, ...row] : row));

  test.each([
    [{ Old: [['x']], Data: [['Sales in March'], [], ...shifted] }, {}],
    [{ First: [['x']], 2026: table }, { sheet: 2026 }],
    [[['note'], ...shifted.map((row) => [...row, null, 'aside']), [null, null, 'c', 3]], { range: 'C2:D5' }],
    [[['a', 'b'], [], ...table, ['Total', 3], ['Source', error('#REF!')]], { skipRows: 2, skipFooter: 2 }],
    [[...table, [cell('t="str"', '<f>""</f><v></v>'), cell('s="1"', '')]], {}],
  ])('is found: %#', async (sheets, options) => {
    expect(await read(workbook(sheets, { hidden: ['Old'] }), options)).toEqual(expected);
  });

  test('may have merged cells in a header of two rows', async () => {
    const rows = [
      ['id', 'Sales'],
      [null, 'Q1', 'Q2'],
      [1, 2, 3],
    ];
    expect(await read(workbook(rows), { headerRows: 2 })).toEqual([{ id: 1, Sales_Q1: 2, Sales_Q2: 3 }]);
  });

  test('is inferred again after a late text cell', async () => {
    const rows = [['k', 'v'], ...Array(300).fill([1, 'x'.repeat(1000)]), ['2', 'y']];
    expect(await read(workbook(rows), {}, 'SELECT max(k) AS k FROM t')).toEqual([{ k: '2' }]);
  });

  test('fails for an error cell only if it is used, and takes nullValue and rejects', async () => {
    const rows = [
      ['k', 'v'],
      ['1', 0.1 + 0.2],
      ['2', error('#N/A')],
      ['x', 3],
    ];
    const [space, path] = [workspace({ 't.xlsx': workbook(rows) }), 't.xlsx'];
    await expect(rowsOf(space, { path })).rejects.toThrow(/t.xlsx, line 3: the cell B3 holds the error #N\/A/);
    expect(await rowsOf(space, { path }, 'SELECT max(k) AS k FROM t')).toEqual([{ k: 'x' }]);
    expect(await rowsOf(space, { path, nullValue: '#N/A' }, 'SELECT count(v) AS n FROM t')).toEqual([{ n: 2 }]);
    expect(await rowsOf(space, { path, schema: 'k int, v decimal(3,2)', rejects: 'bad.json' })).toEqual([
      { k: 1, v: 0.3 },
    ]);
    expect(jsonLines(space.read('bad.json'))).toMatchObject([
      { line: 3, record: '{"A3":"2","B3":"#N/A"}' },
      { line: 4 },
    ]);
  });

  const compound = (name) => Buffer.concat([Buffer.from('d0cf11e0a1b11ae1', 'hex'), Buffer.from(name, 'utf16le')]);

  test.each([
    [workbook(table), { sheet: 'Date' }, /no sheet "Date". Its sheets are Data/],
    [workbook([...table, ['Total', 3]]), {}, /line 5: the last row is a total/],
    [workbook([['Staff'], ['a', 'b', 'c'], ['x', 'y', 'z']]), {}, /line 1: this may be a title or a header/],
    [workbook([['k', 'v'], ...Array(250).fill(['a', 1]), ['b', 2, 3]]), {}, /the cell C252 lies outside/],
    [workbook('<row r="2"/><row r="2"/>'), {}, /damaged: the row 2 follows the row 2/],
    [workbook('<row><c r="A1048577"/></row>'), {}, /past the limit of 1048576 rows/],
    [workbook('<a>'.repeat(99)), {}, /deeper than the limit of 64/],
    [workbook(' '.repeat(5e6)), {}, /a tag or a text over the limit/],
    [zip({ ...workbookParts(table), 'xl/styles.xml': '<!DOCTYPE a [<!ENTITY e "e">]><a/>' }), {}, /has a DOCTYPE/],
    [workbook(table).subarray(0, -30), {}, /t.xlsx: it is no zip archive, or is cut short/],
    [zip({ 'a.csv': 'k' }), {}, /a zip archive, but no .xlsx workbook/],
    [compound('Workbook'), {}, /an old .xls workbook/],
    [compound('EncryptedPackage'), {}, /an encrypted workbook/],
  ])('is refused: %#', (bytes, options, message) => expect(read(bytes, options)).rejects.toThrow(message));
});

describe('a sink', () => {
  const write = (space, sql, options = {}) =>
    runJob(space, { transforms: { t: { sql } }, sinks: { o: { from: 't', path: 't.xlsx', ...options } } });

  test('writes what reads back the same, and no formula', async () => {
    const sql = `SELECT * FROM VALUES
      (1, 999999999999999L, 0.1D + 0.2D, true, '=1+1 <é> &', DATE'1900-01-01', TIMESTAMP'2026-03-01 09:30:00.001'),
      (NULL, NULL, NULL, NULL, NULL, NULL, NULL),
      (-2, 0L, 1e300D, false, ' 007\\r\\n_x000D_\\u0001', DATE'9999-12-31', TIMESTAMP'1999-12-31 00:00:00'),
      (3, 1L, 1D, NULL, '', NULL, NULL) AS t(i, l, d, b, \`=s\`, day, at)`;
    const space = workspace({ 't.csv': 'k\n1\n' });
    await write(space, sql, { sheet: 'Q&A' });
    expect(await rowsOf(space, { path: 't.xlsx', sheet: 'q&a' })).toEqual(await rowsOf(space, { path: 't.csv' }, sql));
    expect(await cellsOf(readFileSync(space.path('t.xlsx')))).toContain('=1+1 <é> &');
  });

  test('keeps the NULLs of a lone column', async () => {
    const space = workspace();
    await write(space, 'SELECT explode(array(NULL, 1, NULL)) AS k');
    expect(await rowsOf(space, { path: 't.xlsx' })).toEqual([{ k: null }, { k: 1 }, { k: null }]);
  });

  test('changes no text and no millisecond', () => {
    const text = fc.array(fc.constantFrom('_', 'x', '_x000D', '_x005F_', '\u0001', '\uffff', '😀', '\t'));
    const millis = fc.integer({ min: Date.UTC(1900, 0), max: Date.UTC(9999, 11, 31) });
    fc.assert(fc.property(text, (pieces) => unescapeText(escapeText(pieces.join(''))) === pieces.join('')));
    fc.assert(fc.property(millis, (time) => Date.parse(`${serialText(serialOf(time), 'timestamp')}Z`) === time));
  });

  test.each([
    ['1234567890123456L', {}, /cell A2: the column v has 1234567890123456, which Excel would round/],
    ['0.1234567890123456BD', {}, /would round/],
    ["repeat('x', 32768)", {}, /32768 characters/],
    ["double('NaN')", {}, /NaN, which is no number/],
    ["DATE'1899-12-31'", {}, /only the years 1900 to 9999/],
    ["TIMESTAMP'2026-01-01 00:00:00.000001'", {}, /finer than the milliseconds/],
    ['array(1)', {}, /cannot hold the column "v"/],
    ['1', { path: 'folder', format: 'xlsx' }, /one .xlsx file/],
    ['1', { sheet: 'a/b' }, /Excel refuses/],
  ])('refuses %s %o', async (value, options, message) => {
    const space = workspace();
    await expect(write(space, `SELECT ${value} AS v`, options)).rejects.toThrow(message);
    expect(space.exists('t.xlsx')).toBe(false);
  });
});
