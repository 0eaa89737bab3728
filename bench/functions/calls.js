// What the benchmark of functions calls, and on which columns.

/** Each column as Spark SQL, over `id`, the row's number, and `n`, a scattered number below a billion. */
export const COLUMNS = {
  grp: 'int(id div 4 % 100)',
  small: 'int(n % 9 + 1)',
  int: 'int(n % 1000000 + 1)',
  long: 'n + 1',
  double: '(n % 10000000 + 1) / 100',
  ratio: '(n % 999 + 1) / 1000',
  flag: 'n % 3 = 0',
  price: 'CAST((n % 10000000 + 1) * 0.01 AS decimal(12, 2))',
  total: 'CAST((n % 9999999 + 1) * 0.01 AS decimal(38, 2))',
  wide: 'CAST((n % 999999 + 1) * 0.01 AS decimal(38, 18))',
  text: "concat(' User.', n % 1000000, '@Example.org is here ')",
  accented: "concat(' Üser.', n % 1000000, '@Example.org är här ')",
  word: "concat('is', repeat(' ', n % 2))",
  bytes: "binary(concat('bytes of row ', n))",
  digits: 'string(n % 1000000)',
  number: 'string((n % 10000000) / 100)',
  day: "date_add(DATE '2020-01-01', int(n % 2000))",
  moment: 'timestamp_millis(1700000000000 + n * 61)',
  day_text: "string(date_add(DATE '2020-01-01', int(n % 2000)))",
  moment_text: 'string(timestamp_millis(1700000000000 + n * 61))',
  url: "concat('https://example.org/p/', n, '?q=a', n % 100, '&x=1')",
  csv: "concat(n, ',s', n % 999, ',19.', n % 100)",
  xml: "concat('<r><a>', n, '</a><b>x</b></r>')",
  json: `concat('{"sku": "s', n % 999, '", "qty": ', n % 9, ', "price": 19.', n % 89 + 10, ', "tags": ["a", "b"], ',
    '"labels": {"k": "v"}, "at": "2026-03-01T09:30:00.250Z", "items": [{"n": 1}, {"n": 2}]}')`,
  ints: 'array(int(n % 7), int(n % 100), int(n % 13), 4)',
  texts: "array(concat('a', n % 7), 'b', concat('c', n % 100))",
  floats: 'array(float(n % 7 + 1), float(n % 100), 0.5F)',
  pairs: "map('a', int(n % 7), 'b', int(n % 100))",
  record: "named_struct('id', n, 'name', concat('s', n % 999), 'price', (n % 10000) / 100)",
};

/** A function that `CALLS` lacks gets the first of these argument lists for which it gives a value. */
export const ARGUMENTS = [
  ...['text', 'ratio', 'double', 'small', 'int', 'flag', 'moment', 'day', 'ints', 'pairs', 'record', 'json', 'bytes'],
  ...['text, word', 'text, small', 'int, small', 'double, ratio', 'day, small', 'day, day', 'moment, moment'],
  ...[
    'ints, small',
    'ints, 2',
    'ints, ints',
    'floats, floats',
    'texts, word',
    "pairs, 'a'",
    'double, 0.5',
    'flag, int',
  ],
  ...['ints, x -> x + 1', 'ints, x -> x > 3', 'pairs, (k, v) -> v > 3', "xml, 'r/a'", "moment, 'Europe/Paris'"],
  ...[
    'text, word, small',
    'text, word, word',
    'ints, small, small',
    'flag, int, int',
    'parse_json(json)',
    'floats',
    '',
  ],
];

/** Those that take only constants, always fail or need a window before them, and the operators that `CALLS` spells out. */
export const UNTIMED = ['schema_of_json', 'schema_of_csv', 'schema_of_xml', 'raise_error', 'window_time', 'and', 'or'];

const PATTERNS = [
  'yyyy-MM-dd',
  'yyyyMMdd',
  'dd/MM/yyyy HH:mm:ss',
  'M/d/yy h:mm a',
  'dd-MMM-yy',
  'MMMM d, yyyy',
  'yyyy-MM-dd HH:mm:ss.S',
  'yyyy-MM-dd HH:mm:ss[.SSS]',
  'yyyy-MM-dd HH:mm:ss z',
  "yyyy-MM-dd'T'HH:mm:ss.SSSX",
  "yyyy-MM-dd'T'HH:mm:ss.SSSSSSSSSXXX",
  'dd/MMM/yyyy:HH:mm:ss Z',
];

const KEY = "'0123456789abcdef'";

const casts = (column, ...types) => types.map((type) => `CAST(${column} AS ${type})`);

/** The forms of everyday jobs, and the functions that need particular arguments. A pair is a call and what its `given` is. */
export const CALLS = [
  ...['price + price', 'price * price', 'price / (price + 1)', 'price / 100', 'total / price', 'price % 7'],
  ...['wide + wide', 'wide * price', 'wide / wide', 'round(price / int, 2)', 'round(total, 1)', 'round(double, 1)'],
  ...['sum(price)', 'avg(price)', 'avg(total) OVER (ORDER BY id ROWS 5 PRECEDING)'],
  ...['int', 'double', 'price', 'total', 'day', 'moment', 'ints'].flatMap((column) => casts(column, 'string')),
  ...casts('digits', 'int', 'bigint'),
  ...casts('number', 'double', 'decimal(12, 2)'),
  ...casts('day_text', 'date'),
  ...casts('moment_text', 'timestamp'),
  ...casts('double', 'int', 'decimal(12, 2)'),
  ...casts('total', 'double', 'bigint'),
  ...['lower(text)', 'lower(accented)', 'lower(trim(text))', 'initcap(text)', 'initcap(accented)'],
  ...["substring_index(text, '@', 1)", "substring_index(text, '.', -1)", "format_string('%s-%05d', word, int)"],
  ...['format_number(double, 2)', 'format_number(price, 1)', 'format_number(long, 0)'],
  ...[String.raw`regexp_replace(text, '\\s+', ' ')`, String.raw`regexp_replace(text, '\\s*', '')`],
  ...[String.raw`regexp_replace(text, '^\\s+|\\s+$', '')`, "regexp_replace(text, '[^0-9]', '')"],
  ...[String.raw`regexp_replace(text, '(?<=@)\\w+', 'x')`, String.raw`regexp_extract(text, '(\\d+)@')`],
  ...[String.raw`regexp_extract_all(text, '(\\w+)')`, "text RLIKE '[0-9]+@'", "text LIKE '%9@%'"],
  ...["regexp_count(text, '[a-e]')", "regexp_instr(text, '@E')", "regexp_substr(text, '[0-9]+')"],
  ...["split(text, ' ')", String.raw`split(text, '\\s+')`, "split(text, ' ', 2)", "split(text, '')"],
  ...['sku', 'price', 'tags', 'items[1].n', 'absent'].map((path) => `get_json_object(json, '$.${path}')`),
  ...[
    'sku string, qty int, price double',
    'tags array<string>, items array<struct<n: int>>',
    'labels map<string, string>',
    'price decimal(10, 2), at timestamp',
  ].map((schema) => `from_json(json, '${schema}')`),
  ...["json_tuple(json, 'sku', 'qty')", 'to_json(record)', "from_csv(csv, 'a bigint, b string, c double')"],
  ...["from_xml(xml, 'a bigint, b string')", "parse_url(url, 'HOST')", "parse_url(url, 'QUERY', 'q')"],
  ...['sha2(text, 256)', 'sha2(text, 512)', 'hash(text)', 'hash(long, int)', 'xxhash64(text)', 'xxhash64(long)'],
  ...PATTERNS.map((pattern) => `date_format(moment, "${pattern}")`),
  ...PATTERNS.map((pattern) => [`to_timestamp(given, "${pattern}")`, `date_format(moment, "${pattern}")`]),
  ...['map_from_arrays(texts, texts)', 'sequence(1, small)', 'array_repeat(int, small)'],
  ...["date_format(moment, 'yyyy-QQ')", "date_trunc('week', moment)", "trunc(day, 'month')"],
  ...[
    'flag AND int > 9',
    'flag OR int > 9',
    'CASE WHEN flag THEN int ELSE small END',
    'elt(small % 2 + 1, text, word)',
  ],
  ...[
    'width_bucket(double, 0, 1e5, 10)',
    'conv(digits, 10, 16)',
    'uniform(1, 9)',
    'randstr(9)',
    'assert_true(int > 0)',
  ],
  ...['to_number', 'try_to_number'].map((name) => `${name}(digits, '999999')`),
  ...["to_char(price, '999,999.99')", "collate(text, 'UTF8_LCASE') = word", "try_parse_url(url, 'PATH')"],
  ...["encode(text, 'utf-16')", "decode(bytes, 'utf-8')", 'json_array_length(string(ints))'],
  ...['timestampadd(HOUR, small, moment)', 'timestampdiff(HOUR, day, moment)', 'extract(YEAR FROM moment)'],
  ...["next_day(day, 'Mon')", 'make_date(2020, small, small)', "convert_timezone('UTC', 'Asia/Tokyo', moment)"],
  ...['make_timestamp', 'try_make_timestamp'].flatMap((name) =>
    ['', '_ltz', '_ntz'].map((kind) => `${name}${kind}(2020, small, small, small, small, small)`),
  ),
  ...["window(moment, '1 hour')", 'time_bucket(INTERVAL 15 MINUTES, moment)'],
  ...['flatten(array(ints, ints))', 'map_from_entries(map_entries(pairs))', 'vector_to_array(array_to_vector(floats))'],
  ...['transform(ints, x -> x + 1)', 'aggregate(ints, 0, (a, x) -> a + x)', 'zip_with(ints, ints, (a, b) -> a + b)'],
  ...['map_zip_with(pairs, pairs, (k, a, b) -> a + b)', 'transform_keys(pairs, (k, v) -> upper(k))'],
  ...['parse_json(json)', 'try_parse_json(json)'],
  ...['variant_get', 'try_variant_get'].map((name) => [`${name}(given, '$.qty', 'int')`, 'parse_json(json)']),
  ...[
    `to_avro(long, '["long", "null"]')`,
    ['from_avro(given, \'["long", "null"]\')', `to_avro(long, '["long", "null"]')`],
    `aes_encrypt(text, ${KEY})`,
  ],
  ...['aes_decrypt', 'try_aes_decrypt'].map((name) => [`${name}(given, ${KEY})`, `aes_encrypt(text, ${KEY})`]),
  ...['percentile_cont', 'percentile_disc'].map((name) => `${name}(0.5) WITHIN GROUP (ORDER BY double)`),
  ...['hll_union_agg(given)', 'hll_union(given, given)', 'hll_sketch_estimate(given)'].map((call) => [
    call,
    'hll_sketch_agg(int) OVER (ORDER BY id ROWS 3 PRECEDING)',
  ]),
  ...['ntile(4) OVER (ORDER BY id)', 'inline(array(record))', 'inline_outer(array(record))', 'stack(2, int, small)'],
];
