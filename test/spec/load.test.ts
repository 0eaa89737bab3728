import { describe, expect, test } from 'vitest';
import { mask } from '../../core/spec/secrets.ts';
import { datumText } from '../../core/sql/datum-text.ts';
import { typeName } from '../../core/sql/types.ts';
import { workspace } from '../support/workspace.ts';
import { failure, faults, load, optionsOf, plan, validate } from './job-file.ts';
import { withServer } from './server-connector.ts';

const matching = (...patterns) => patterns.map((pattern) => expect.stringMatching(pattern));
const printed = ({ params }) =>
  Object.fromEntries(
    [...params].map(([name, { value, type }]) => [name, `${typeName(type)} ${datumText(value, type, 'UTC')}`]),
  );

test('all faults come at once, in order, each with its place and the nearest name', async () => {
  const text = `sinks:
  out: {form: paid, path: out.csv, mode: overwite}
  screen: {from: payd, format: consol}
sources:
  orders: {path: orders.csv, heder: true}
  users: {pth: users.csv}
  odd: {range: {end: 3, step: 0}}
  few: {range: {start: 1}, partitions: 0}
  bare: users.csv
  what: {topics: t}
  typed: {path: t.csv, schema: "id int, name strng"}
transforms:
  paid:
    from: order
    steps:
      - fliter: amount > 1
      - limit: ten
      - glom: 3
      - join: {with: user, on: [id], how: lef}
      - filter
      - {limit: 1, distinct: null}
  Users: {from: orders, select: id}
  none: {steps: []}
confg: {}
`;
  expect(await faults(load(text))).toEqual(
    matching(
      /^2:9 Unknown key "form".*"from"/,
      /^2:42 "mode" must be one of .*"overwrite"\?/,
      /^3:18 Unknown dataset "payd".*"paid"/,
      /^3:32 .*"console"/,
      /^5:30 Unknown key "heder" in source "orders".*"header"/,
      /^6:11 .*"path"/,
      /^7:31 "step" must not be 0/,
      /^8:9 "range" needs the key "end"/,
      /^8:40 "partitions" must be at least 1/,
      /^9:9 .*must be a mapping/,
      /^10:3 Cannot tell what kind of source.*"path"/,
      /^11:46 .*string/i,
      /^14:11 .*"orders"/,
      /^16:9 Unknown step.*"filter"/,
      /^17:16 .*whole number, but is "ten"/,
      /^18:15 .*takes no argument/,
      /^19:22 .*"users"/,
      /^19:43 .*"left"/,
      /^20:9 Step "filter" needs/,
      /^21:20 A step is one key/,
      /^22:3 The name "Users" is taken by the source on line 6/,
      /^22:25 "select" is a step/,
      /^23:3 .*needs "from" or "sql"/,
      /^24:1 .*"config"/,
    ),
  );
});

test('a sink with file options and no path is asked for one', async () => {
  const text = 'sources: {t: {range: 1}}\nsinks: {out: {from: t, format: parquet}}';
  expect(await faults(load(text))).toEqual(matching(/^2:9 Sink "out" needs the key "path"/));
});

describe('parameters', () => {
  test('have the declared type, or that of their default, and lose no digit', async () => {
    const text = `params:
  top: 10
  big: 9007199254740993
  long: 12345678901234567890.123456789
  ratio: 0.5
  flag: true
  zip: 007
  quoted: "10"
  first: 2026-03-01
  day: {type: date}
  at: {type: timestamp, default: 2026-03-01 09:30:00}
  both: "\${zip}-\${later}"
  later: \${env.HOME}
config: {timezone: Asia/Tokyo}`;
    const spec = await load(text, { params: { day: '2028-02-29', top: '-3', flag: false }, env: { HOME: '${top}' } });
    expect(printed(spec)).toEqual({
      top: 'int -3',
      big: 'bigint 9007199254740993',
      long: 'decimal(29,9) 12345678901234567890.123456789',
      ratio: 'double 0.5',
      flag: 'boolean false',
      zip: 'string 007',
      quoted: 'string 10',
      first: 'date 2026-03-01',
      day: 'date 2028-02-29',
      at: 'timestamp 2026-03-01 00:30:00',
      both: 'string 007-${top}',
      later: 'string ${top}',
    });
  });

  test("today is the date in the job's zone", async () => {
    const text =
      'params: {zone: UTC, a: {type: date, default: today}, b: {type: date, default: today-7}}\nconfig: {timezone: "${zone}"}';
    for (const hours of [14, -12]) {
      const { params, session } = await load(text, { params: { zone: `${hours > 0 ? '+' : ''}${hours}:00` } });
      const today = Math.floor((Number(session.now / 1000n) + hours * 3600_000) / 86_400_000);
      expect([params.get('a').value, params.get('b').value]).toEqual([today, today - 7]);
    }
  });

  test('are checked', async () => {
    const text = `params:
  need: {type: string}
  day: {type: date}
  top: 10
  bad: {type: int, default: 1.5}
  loop: "\${loop}"
  my-name: 1
sources:
  a: {path: "x/\${dya}"}
  b: {path: "\${top:yyyy}"}
  c: {path: "\${HOME}"}
  d: {path: "\${top"}`;
    expect(await faults(load(text, { params: { day: '2026-02-30', top: '1e3', tpo: 1 } }))).toEqual(
      matching(
        /^The job has no parameter "tpo".*"top"/,
        /^2:3 .*--param need=/,
        /^3:3 .*"day".*"2026-02-30"/,
        /^4:3 .*whole number/,
        /^5:29 The default/,
        /^6:10 .*itself/,
        /^7:3 .*cannot name/,
        /^9:16 .*"day"/,
        /^10:14 Only a date/,
        /^11:14 .*env\.HOME/,
        /^12:14 .*never closed/,
      ),
    );
  });

  test('expand in option values, to the type that the option takes, and never in SQL', async () => {
    const text = `params: {day: 2026-03-01, n: 3}
sources:
  t: {url: "server://\${day}/\${day:yyyyMM}/$\${n}", retries: "\${n}", tls: "\${env.TLS}", pin: 0012}
transforms:
  u: {sql: "SELECT '\${n}'"}`;
    const spec = await load(text, { ...withServer(), env: { TLS: 'true' } });
    expect(optionsOf(spec, 't')).toEqual({
      url: 'server://2026-03-01/202603/${n}',
      retries: 3,
      tls: true,
      pin: '0012',
    });
    expect(spec.datasets.get('u').start.text.text).toBe("SELECT '${n}'");
  });
});

describe('config', () => {
  test('keeps Spark settings, and takes the zone from either key', async () => {
    const text =
      'config: {spark.sql.session.timeZone: Asia/Tokyo, spark.sql.ansi.enabled: true, spark: {executor.cores: 2}}';
    const { config, session, name } = await load(text);
    expect([name, session.timeZone, config.spark['spark.executor.cores']]).toEqual(['job', 'Asia/Tokyo', '2']);
    expect((await load('name: x')).session.timeZone).toBe('UTC');
  });

  test('refuses what would change the answer', async () => {
    const text = `config:
  timezone: Europe/Pariss
  spark.sql.ansi.enabled: never
  spark.sql.sources.partitionOverwriteMode: dynamic
  spark.sql.legacy.timeParserPolicy: LEGACY
  timeZone: UTC`;
    expect(await faults(load(text))).toEqual(
      matching(
        /^2:13 .*"Europe\/Paris"/,
        /^3:3 .*true or false/,
        /^4:3 .*overwritePartitions/,
        /^5:3 /,
        /^6:3 .*"timezone"/,
      ),
    );
  });
});

describe('secrets', () => {
  test('come from variables, files, secret options and URLs', async () => {
    const env = { A: 'from "env"', B_FILE: workspace({ b: 'from-file\n' }).path('b') };
    const text = 'sources:\n  a: {url: "server://u:p%40ss@h/${secret.A}/${secret.B}", pin: 4711}';
    const { secrets } = await load(text, { ...withServer(), env });
    expect(secrets.toSorted()).toEqual(['4711', 'from "env"', 'from-file', 'p%40ss', 'p@ss']);
    expect(mask('p@ss, from%20%22env%22, "from \\"env\\"", x://me:other@host:1/a@b', secrets)).toBe(
      '***, ***, "***", x://me:***@host:1/a@b',
    );
  });

  test.each([
    'a: {url: "server://u:hunter2@h", bad: 1}',
    'a: {url: "unknown://u:hunter2@h"}',
    'a: {bad: 1, url: "server://h", pin: hunter2}',
    'a: {url: "server://h", pim: hunter2}',
    'a: {url: "server://h", retries: "${secret.PIN}"}',
    'a: {password: hunter2, url: [}',
    'a: {url: "server://h", pin: hunter2, schema: id nit}',
  ])('show in no fault: %s', async (source) => {
    const error = await failure(validate(`sources:\n  ${source}`, { ...withServer(), env: { PIN: 'hunter2' } }));
    expect(error.message + JSON.stringify(error.diagnostics)).not.toContain('hunter2');
  });

  test('must be set only where they are needed', async () => {
    const text = 'sources:\n  a: {url: "server://${env.HOST}", pin: "${secret.PIN}"}\n  b: {range: 1}';
    expect([...(await plan(text, { ...withServer(), targets: ['b'] })).datasets.keys()]).toEqual(['b']);
    expect(await faults(plan(text, withServer()))).toEqual(matching(/^2:22 .*HOST is not set/, /^2:42 .*PIN_FILE/));
  });
});
