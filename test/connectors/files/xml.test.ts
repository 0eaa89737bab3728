import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { RecordStream } from '../../../connectors/files/read/record-stream.ts';
import { XmlRecordParser } from '../../../connectors/formats/xml/parser.ts';
import { fittingOf, rowReader } from '../../../connectors/formats/xml/texts.ts';
import { RunError } from '../../../core/errors.ts';
import { arrayOf, STRING, structOf } from '../../../core/sql/types.ts';
import { SPARK_XML_NAMING } from '../../../core/sql/xml/names.ts';
import { xmlPrinter } from '../../../core/sql/xml/write.ts';
import { rowsOf, runJob } from '../../support/in-process.ts';
import { jsonLines, workspace } from '../../support/workspace.ts';

const read = (text, options = {}, sql = undefined) =>
  rowsOf(workspace({ 'a.xml': text }), { path: 'a.xml', rowTag: 'r', ...options }, sql);
const TYPED = 'SELECT typeof(struct(*)) AS type, to_json(struct(*)) AS row FROM t';

async function typed(text, options) {
  const rows = await read(text, options, TYPED);
  return [rows[0].type, ...rows.map(({ row }) => JSON.parse(row))];
}

/** The records of a text that comes in pieces of one size. */
async function parse(text, options = {}, size = text.length) {
  const file = { shown: 'a.xml' };
  const pieces = Array.from({ length: Math.ceil(text.length / size) }, (_, at) => text.substr(at * size, size));
  const records = [];
  for await (const batch of new RecordStream(file, pieces, new XmlRecordParser(file, { rowTag: 'r', ...options })))
    records.push(...batch);
  return records;
}

describe('reading', () => {
  test("attributes, repeated, empty and mixed elements and prefixes give Spark's schema and rows", async () => {
    const text = `<R xmlns:p="u"><skipped/><g>
      <r p:k=" 1 ">t<a>1</a><A/><c u="kg">2.5</c><d><![CDATA[ x<y ]]></d><e/><m>x<b>true</b>y</m><r>2020-01-02</r></r></g>
      <!-- <r><a>9</a></r> --><r><a>3</a><c>3</c><m/></r></R>`;
    expect(await typed(text)).toEqual([
      'struct<_VALUE:string,_p:k:bigint,a:array<bigint>,c:struct<_VALUE:double,_u:string>,d:string,e:string,' +
        'm:struct<_VALUE:array<string>,b:boolean>,r:date>',
      {
        _VALUE: 't',
        '_p:k': 1,
        a: [1, null],
        c: { _VALUE: 2.5, _u: 'kg' },
        d: 'x<y',
        e: '',
        m: { _VALUE: ['x', 'y'], b: true },
        r: '2020-01-02',
      },
      { a: [3], c: { _VALUE: 3 }, m: {} },
    ]);
  });

  test('no value changes or is lost', async () => {
    const text = '<r><a>007</a><b>0.12345678901234567890</b><c>1</c><d>x<!---->y</d></r><r><c k="2"/></r>';
    expect(await typed(text)).toEqual([
      'struct<a:string,b:decimal(21,20),c:struct<_VALUE:bigint,_k:bigint>,d:string>',
      { a: '007', b: expect.closeTo(0.123457, 5), c: { _VALUE: 1 }, d: 'xy' },
      { c: { _k: 2 } },
    ]);
  });

  test('options name the fields, and keep spaces', async () => {
    const options = { attributePrefix: '@', valueTag: 'text', ignoreNamespace: true, ignoreSurroundingSpaces: false };
    const text = '<p:r p:k="1">\n <p:a u="x"> y </p:a>\n <d>31/01/2026</d></p:r>';
    expect(await read(text, { ...options, dateFormat: 'dd/MM/yyyy' })).toEqual([
      { '@k': 1, a: { '@u': 'x', text: ' y ' }, d: '2026-01-31' },
    ]);
  });

  test.each([
    ['<a>007</a>', 'struct<a:string>'],
    ['<a>1</a><a>2</a>', 'struct<a:array<bigint>>'],
    ['<a k="1">1</a>', 'struct<a:struct<_VALUE:bigint,_k:bigint>>'],
    ['<b>1</b>', 'struct<a:bigint,b:bigint>'],
  ])('a guess is widened for a late %s', async (late, type) => {
    const text = `<R>${`<r${' '.repeat(500)}><a>1</a></r>`.repeat(800)}<r>${late}</r></R>`;
    expect(await read(text, {}, `SELECT DISTINCT type FROM (${TYPED}) WHERE row <> ''`)).toEqual([{ type }]);
  });

  test('threads read several files, in their order and under the same checks', async () => {
    const file = (a) => `<R>${`<r${' '.repeat(2000)}><a>1</a></r>`.repeat(1100)}<r><a>${a}</a></r></R>`;
    const space = workspace({
      'in/k=1/a.xml': file(2),
      'in/k=2/a.xml': file('<b>3</b>'),
      'job.yaml': {
        sources: { t: { path: 'in', rowTag: 'r' } },
        transforms: { q: { sql: 'SELECT * FROM t WHERE a._VALUE IS DISTINCT FROM 1' } },
      },
    });
    expect(await space.show('q')).toEqual([
      { a: { _VALUE: 2, b: null }, k: 1 },
      { a: { _VALUE: null, b: 3 }, k: 2 },
    ]);
  });

  test('nullValue is NULL, and does not make a string of a number', async () => {
    const text = '<r k="-"><a>NA</a><s/><o>NA</o></r><r k="1"><a>1</a><s>x</s><o><b>1</b></o></r>';
    expect(await read(text, { nullValue: ['NA', '-', ''] })).toEqual([
      { _k: null, a: null, o: null, s: null },
      { _k: 1, a: 1, o: { b: 1 }, s: 'x' },
    ]);
  });

  test('a declared schema picks, converts and keeps XML as a string', async () => {
    const text = '<r id="007"><ok>1</ok><n u="kg">\n5\n</n><raw> a<b/>&amp; </raw><m k="1"><x>2</x></m><no/></r>';
    const schema = '_ID int, ok boolean, n decimal(3,1), raw string, m map<string,int>, l array<int>';
    expect(await read(text, { schema })).toEqual([
      { _ID: 7, ok: true, n: 5, raw: 'a<b/>&amp;', m: { _k: 1, x: 2 }, l: null },
    ]);
  });

  test('the encoding comes from a mark or the declaration, under compression too', async () => {
    const declaring = (encoding, text) => `<?xml version="1.0" encoding="${encoding}"?><r><a>${text}</a></r>`;
    const space = workspace({
      'in/1.xml': iconv.encode(declaring('ISO-8859-1', 'é'), 'latin1'),
      'in/2.xml.gz': gzipSync(iconv.encode(declaring('GBK', '李'), 'gbk')),
      'in/3.xml': iconv.encode(declaring('UTF-16', 'ü'), 'utf16'),
      'in/4.xml': `\n${declaring('utf-16', 'ß')}`,
      'in/5.xml': '',
    });
    expect((await rowsOf(space, { path: 'in', rowTag: 'r' })).map(({ a }) => a)).toEqual([...'é李üß']);
  });

  test.each([
    ['<R>\n<r><s><a>x</a></s></r></R>', { schema: 's struct<a:int>' }, 'line 2: the value "x" in the column s.a'],
    ['<r><a>1</a><a>2</a></r>', { schema: 'a int' }, 'line 1: a comes more than once'],
    ['<R><item>1</item></R>', {}, 'Among the elements are R, item'],
    ['<R><p:R>1</p:R></R>', { schema: 'a int' }, 'has no element <r>, but has <p:R>'],
    ['<r/>', { rowTag: undefined }, 'needs rowTag'],
  ])('%s is an error', (text, options, message) => expect(read(text, options)).rejects.toThrow(message));

  test('rejects takes the rows that do not fit or are not well-formed', async () => {
    const bad = [
      '<r><n>x</n></r>',
      '<r><n>1</n><n>2</n></r>',
      '<r><s>AT&T</s></r>',
      '<r k="a&b"/>',
      '<r><s>1</r>',
      '<r><s>&nbsp;</s></r>',
      '<r><s>\xe9</s></r>',
    ];
    const lines = bad.flatMap((row, index) => [row, `<r><n>${index}</n><s>&amp;</s></r>`]);
    const space = workspace({ 'a.xml': Buffer.from(`<R><g>\n${lines.join('\n')}</g></R>`, 'latin1') });
    const source = { path: 'a.xml', rowTag: 'r', schema: 'n int, s string', rejects: 'bad.json' };
    expect(await rowsOf(space, source, 'SELECT s FROM t')).toEqual(bad.map(() => ({ s: '&' })));
    expect(jsonLines(space.read('bad.json')).map(({ line, record }) => [line, record])).toEqual(
      bad.map((row, index) => [2 * index + 2, row.replace('\xe9', '\\xE9')]),
    );
  });
});

describe('the parser', () => {
  const declaring = (entities, body) => `<!DOCTYPE r [${entities}]><r>${body}</r>`;
  const laughs = Array.from({ length: 9 }, (_, n) => `<!ENTITY e${n + 1} "${`&e${n};`.repeat(10)}">`).join('');

  test("a document's own entities are expanded", async () => {
    const [{ element }] = await parse(
      declaring(`<!-- <!ENTITY a "no"> --><!ENTITY a '&#233;&b;'><!ENTITY b "&lt;">`, '&a;'),
    );
    expect(element.text).toBe('é<');
  });

  test.each([
    [declaring('<!ENTITY e SYSTEM "other.txt">', '&e;'), 'the entity &e; is external'],
    ['<!DOCTYPE r SYSTEM "other.dtd"><r>&e;</r>', 'no external DTD is read'],
    [declaring('<!ENTITY e "<b/>">', '&e;'), 'holds markup'],
    [declaring('<!ENTITY e "&e;">', '&e;'), 'refer to themselves'],
    [declaring(`<!ENTITY e0 "ha">${laughs}`, '&e9;'), 'more than the limit'],
    [declaring(`<!ENTITY e "${'a'.repeat(9000)}">`, '&e;'.repeat(9000)), '10 times the document'],
    ['<a>'.repeat(101), 'deeper than the limit of 100'],
    ['<R>\n<r>1</r>\n', 'line 3: the file ends before </R>'],
    ['<R>\n<r>a & b</r>\n<r>&amp;</r></R>', 'line 2: an & starts no entity'],
    ['<R>\n<r><a></r></R>', 'line 2: the XML is not well-formed: <a> ends with another tag'],
    ['a,b\n1,2\n', 'not well-formed'],
  ])('a fault is named (%#)', (text, message) => expect(parse(text)).rejects.toThrow(message));

  test('rejects cannot take a row whose end is unclear', () =>
    expect(parse('<R><r><a>1</a><r><a>2</a></r></R>', { rejects: 'x' })).rejects.toThrow('<r> ends with another tag'));

  test('any texts read back as they were printed, however the file is cut into pieces', async () => {
    const text = fc.string({ unit: fc.constantFrom(...'a <>&"\'];\r\n\té李', '😀', '\u0085', ']]>') });
    const inner = structOf(['_k', 'b'].map((name) => ({ name, type: STRING })));
    const type = structOf([...inner.fields, { name: 'l', type: arrayOf(inner) }]);
    const pair = [fc.option(text), fc.option(text)];
    const row = fc.tuple(...pair, fc.option(fc.array(fc.tuple(...pair), { minLength: 1 })));
    const print = xmlPrinter('r', type, 1, { ...SPARK_XML_NAMING, indent: '  ' });
    const fit = rowReader(type.fields, [0, 1, 2], fittingOf({}, false));
    await fc.assert(
      fc.asyncProperty(fc.array(row), fc.integer({ min: 1, max: 60 }), async (rows, size) => {
        const records = await parse(`<R>${rows.map(print).join('\n')}</R>`, { ignoreSurroundingSpaces: false }, size);
        expect(records.map(fit)).toEqual(rows);
      }),
    );
  });

  test('a damaged document gives the same rows or a placed error, whatever the pieces', async () => {
    const sound = `<?xml version="1.0"?>\r\n<!DOCTYPE R [<!ENTITY e "x">]><R><?p a&b ?><r k="&e;"><a><![CDATA[&<]]></a></r>
      <!-- & --><g><r/><r>t<b>&#65;</b></r></g></R>`;
    const edit = fc.tuple(fc.nat(sound.length), fc.nat(3), fc.constantFrom('', ...'<>&;/"r!\0 ', '<r>', '</r>'));
    const outcome = (text, rejects, size) =>
      parse(text, { rejects }, size).then(
        (records) => records.map(({ line, text, fault, element }) => [line, text, fault ? 'rejected' : element]),
        (error) => {
          expect(error).toBeInstanceOf(RunError);
          expect(error.message).toMatch(/a\.xml, line \d+: /);
        },
      );
    expect(await outcome(sound, undefined, 1)).toHaveLength(3);
    await fc.assert(
      fc.asyncProperty(
        edit,
        fc.constantFrom('x', undefined),
        fc.integer({ min: 1, max: 9 }),
        async ([at, cut, put], rejects, size) => {
          const text = sound.slice(0, at) + put + sound.slice(at + cut);
          expect(await outcome(text, rejects, size)).toEqual(await outcome(text, rejects));
        },
      ),
      { numRuns: 500 },
    );
  });
});

describe('writing', () => {
  const write = (space, sql, sink = {}) =>
    runJob(space, { transforms: { q: { sql } }, sinks: { out: { from: 'q', path: 'out.xml', ...sink } } });

  test("the layout is Spark's", async () => {
    const space = workspace();
    const sql = `SELECT 7 AS _id, 'é<&' AS s, NULL AS n, array(array(1)) AS l, named_struct('_u', 'kg', '_VALUE', 1.5) AS w,
      TIMESTAMP '2026-01-02 03:04:05.000006' AS t`;
    await write(space, sql, { rowTag: 'r', rootTag: 'all v="1"' });
    expect(space.read('out.xml')).toBe(`<?xml version="1.0" encoding="UTF-8" standalone="yes"?>
<all v="1">
    <r id="7">
        <s>é&lt;&amp;</s>
        <l>
            <item>1</item>
        </l>
        <w u="kg">1.5</w>
        <t>2026-01-02T03:04:05.000006Z</t>
    </r>
</all>`);
  });

  test('a compressed folder in another encoding reads back', async () => {
    const space = workspace();
    const sink = { path: 'out', format: 'xml', partitionBy: ['k'], compression: 'gzip', encoding: 'ISO-8859-1' };
    await write(space, "SELECT id AS k, 'é' AS s FROM range(2)", sink);
    expect(await rowsOf(space, { path: 'out', rowTag: 'ROW' })).toEqual([0, 1].map((k) => ({ s: 'é', k })));
  });

  test.each([
    ['SELECT 1 AS `a b`', {}, 'does not allow the name "a b"'],
    ['SELECT array(1) AS _a', {}, 'names an attribute'],
    ["SELECT x'00' AS a", {}, 'base64'],
    ['SELECT array(1, NULL) AS a', {}, 'NULL in an array'],
    ['SELECT char(1) AS a', {}, 'control character'],
    ["SELECT map('1', 1) AS a", {}, 'cannot name an element'],
    ['SELECT 1 AS a', { rootTag: 'ROW' }, 'must differ'],
  ])('%s is refused', (sql, sink, message) => expect(write(workspace(), sql, sink)).rejects.toThrow(message));
});
