import fc from 'fast-check';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { THOUSANDS_SEPARATORS, thousandsRemover } from '../../../connectors/formats/conversion/thousands.ts';
import { workspace } from '../../support/workspace.ts';

const job = (name, content, options = {}, sql = 'SELECT * FROM t') =>
  workspace({
    [name]: content,
    'job.yaml': {
      sources: { t: { path: name, ...options } },
      transforms: { r: { sql } },
      sinks: { out: { from: 'r', format: 'console' } },
    },
  });
const read = (...given) => job(...given).show('r');
const explain = async (...given) => (await job(...given).ok(['explain', 'job.yaml'])).stdout;

/** Rows enough to pass the sample. */
const COUNT = 4000;
const PAD = 'x'.repeat(100);
const SUM = 'SELECT count(*) AS n, sum(v) AS v FROM t';

describe('thousands', () => {
  test.each([
    [',', '1,234,567.5', '1,200'],
    [',', '12,34,567.5', '1200'],
    ['.', '1.234.567,5', '1.200'],
    [' ', '1\u00a0234\u202f567,5', '1 200'],
    ["'", "1'234’567.5", "1'200"],
  ])('marked by "%s" are read in %s', async (thousandsSeparator, a, b) => {
    const rows = await read('t.csv', `a;b;c\n${a};${b};x ${b}\n`, { thousandsSeparator });
    expect(rows).toEqual([{ a: 1234567.5, b: 1200, c: `x ${b}` }]);
  });

  test('are read after the sample', async () => {
    const content = `v,s\n${`1,${PAD}\n`.repeat(COUNT)}"1,000.5",x\n`;
    expect(await read('t.csv', content, { thousandsSeparator: ',' }, SUM)).toEqual([{ n: COUNT + 1, v: 5000.5 }]);
  });

  test('out of their places make no number', async () => {
    const options = { thousandsSeparator: ',', schema: 'a int, b int' };
    await expect(read('t.csv', 'a;b\n1,000;1\n1,5;2\n', options)).rejects.toThrow(/line 3: the value "1,5"/);
  });

  test.each(['20,25', '1.234,5'])('are not taken for a fraction beside %s', async (amount) => {
    const [row] = await read('t.csv', `amount;count\n${amount};1.200\n`);
    expect(row.count).toBe('1.200');
  });

  test('come out of any whole number', () => {
    const property = fc.property(fc.bigInt(), fc.constantFrom(...THOUSANDS_SEPARATORS), (number, mark) => {
      expect(thousandsRemover(mark)(number.toLocaleString('en-US').replaceAll(',', mark))).toBe(String(number));
    });
    fc.assert(property, { seed: 1 });
  });
});

describe('a header of two rows', () => {
  const content = 'id,Sales,\n,Q1,Q2\na,1,2\nb,3,4\n';

  test.each([content, 'n,price\n-,$\n1,1\n2,2\n', 'id,mass\nname,[kg]\na,1\nb,2\n'])('is named: %j', async (text) => {
    await expect(read('t.csv', text)).rejects.toThrow(/line 2: this may be a second row.*headerRows: 2/s);
  });

  test('is joined, or read as data', async () => {
    expect((await read('t.csv', content, { headerRows: 2 }))[0]).toEqual({ id: 'a', Sales_Q1: 1, Sales_Q2: 2 });
    expect(await read('t.csv', content, { headerRows: 1 })).toHaveLength(3);
  });

  test('is joined in a large file', async () => {
    const large = `v,s\n,note\n${`1,${PAD}\n`.repeat(COUNT)}`;
    expect(await read('t.csv', large, { headerRows: 2 }, SUM)).toEqual([{ n: COUNT, v: COUNT }]);
  });

  test('is not seen in missing values', async () => {
    expect(await read('t.csv', 'id,a,b\nx,n/a,none\ny,1,2\nz,3,4\n')).toHaveLength(3);
    expect(await read('t.csv', 'id,a,b\nx,(5),<3\ny,1,2\nz,3,4\n')).toHaveLength(3);
  });
});

test.each([2, COUNT])('a header that comes again after %i rows is named', async (count) => {
  const content = `\ufeffv,s\n${`1,${PAD}\n`.repeat(count)}`.repeat(2);
  await expect(read('t.csv', content, {}, SUM)).rejects.toThrow(`line ${count + 2}: the header comes again`);
});

describe('a footer', () => {
  test.each([2, COUNT])('below %i rows is named, and left out', async (count) => {
    const data = `id,v,s\n${`7,1,${PAD}\n`.repeat(count)}`;
    const total = `${data}Total,${count},\n`;
    await expect(read('t.csv', total)).rejects.toThrow(/the last row is a total.*skipFooter: 1/s);
    await expect(read('t.csv', `${data}Source: the ledger\n`)).rejects.toThrow(/has 1 field.*skipFooter/s);
    expect(await read('t.csv', `${total}\nA note\n\n`, { skipFooter: 2 }, SUM)).toEqual([{ n: count, v: count }]);
  });

  test('is data if it adds nothing up, or if the job says so', async () => {
    expect(await read('t.csv', 'word,v\na,5\nb,4\ntotal,2\n')).toHaveLength(3);
    expect(await read('t.csv', 'word,v\na,5\nb,4\ntotal,9\n', { skipFooter: 0 })).toHaveLength(3);
  });
});

describe('encodings', () => {
  const SAMPLES = [
    ['t.csv', (word) => `${word},n\n${word},1\n`, (word) => [{ [word]: word, n: 1 }]],
    ['t.jsonl', (word) => `{"a":"${word}"}\n`, (word) => [{ a: word }]],
    ['t.txt', (word) => `${word}\n${word}\n`, (word) => [{ value: word }, { value: word }]],
  ];

  describe.each(SAMPLES)('of %s', (name, text, rows) => {
    test.each([
      ['UTF-16LE', 'Имя', {}],
      ['UTF-16BE', '名前', {}],
      ['UTF-32LE', 'Имя', {}],
      ['Shift_JIS', '表示', { encoding: 'Shift_JIS' }],
      ['GBK', '名称', { encoding: 'GBK' }],
      ['windows-1252', 'Zoë€', { encoding: 'windows-1252' }],
    ])('%s needs no byte-order mark', async (encoding, word, options) => {
      expect(await read(name, iconv.encode(text(word), encoding), options)).toEqual(rows(word));
    });

    test('explain shows the one that was found', async () => {
      expect(await explain(name, iconv.encode(text('Имя'), 'UTF-16LE'))).toMatch(/encoding\W+UTF-16LE/);
    });
  });

  test.each([
    ['half a pair', Buffer.from('\ufeffa\nb\ud800c\n', 'utf16le')],
    ['half a character', Buffer.from('\ufeffa\nbc', 'utf16le').subarray(0, -1)],
  ])('UTF-16 with %s is refused', async (_, content) => {
    await expect(read('t.txt', content)).rejects.toThrow(/line 2: the bytes are not valid UTF-16LE/);
  });

  test.each(['UTF-16LE', 'UTF-16BE'])('%s keeps a pair that spans two pieces', async (encoding) => {
    const value = '😀'.repeat(20_000);
    expect(await read('t.txt', iconv.encode(`\ufeff${value}`, encoding))).toEqual([{ value }]);
  });

  test('a zero byte in UTF-8 stays', async () => {
    expect(await read('t.txt', 'ab\nabc\0\ncd\n')).toEqual([{ value: 'ab' }, { value: 'abc\0' }, { value: 'cd' }]);
  });
});

test('explain names the option for each ambiguous column', async () => {
  expect(await explain('t.csv', 'day;n;zip\n01/02/2026;1,234;007\n')).toContain(
    'day (see dateFormat), n (see thousandsSeparator)',
  );
});
