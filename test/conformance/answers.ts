import { Writable } from 'node:stream';
import { bareJob, JobError, openSql } from '../../cli/api.ts';
import { typeName } from '../../core/sql/types.ts';

/** The statements of a conformance file, each with its line, its time zone and Spark's recorded answer. */
export function statementsIn(text) {
  const statements = [];
  let timeZone = 'UTC';
  for (const match of text.matchAll(/([\s\S]*?);\n((?:--> .*\n)*)/g)) {
    const sql = match[1].replace(/^(\s*--.*\n)*\s*/, '');
    const zone = /^SET TIME ZONE '(.*)'$/i.exec(sql)?.[1];
    timeZone = zone ?? timeZone;
    if (zone) continue;
    const line = text.slice(0, match.index + match[1].length - sql.length).split('\n').length;
    const recorded = match[2]
      .split('\n')
      .slice(0, -1)
      .map((each) => each.slice('--> '.length));
    const error = /^error (\w+)/.exec(recorded[0])?.[1];
    const [names, types, ...rows] = error ? [] : recorded.map((each) => JSON.parse(each));
    statements.push({ sql, line, timeZone, spark: error ? { error } : { names, types, rows } });
  }
  return statements;
}

export async function sessionIn(timezone, { ansi = true, ...options } = {}) {
  const job = await bareJob({ conf: { timezone, 'spark.sql.ansi.enabled': String(ansi) } });
  return openSql(job, options);
}

/** An answer in the recorded form: names, types and values as text, or else the class of the error. */
export async function answerOf(session, sql) {
  const print = async (query) => {
    let text = '';
    const output = new Writable({
      write(chunk, _encoding, done) {
        text += chunk;
        done();
      },
    });
    await session.print(query, { format: 'jsonl', output });
    return text
      .split('\n')
      .slice(0, -1)
      .map((line) => Object.values(JSON.parse(line)));
  };
  try {
    const schema = await session.describe(sql);
    const texts = schema.map(
      ({ type }, index) => `${type.kind === 'binary' ? `hex(c${index})` : `CAST(c${index} AS string)`} AS t${index}`,
    );
    const rows = await print(`SELECT ${texts} FROM (${sql}\n) AS q(${schema.map((_, index) => `c${index}`)})`);
    return { names: schema.map((field) => field.name), types: schema.map((field) => typeName(field.type)), rows };
  } catch (error) {
    if (!(error instanceof JobError)) throw error;
    return { error: error.diagnostics[0].errorClass?.split('.')[0], message: error.message };
  }
}

/** Math libraries may differ in the last digit of a double. */
export function alike(ours, sparks, type) {
  if (ours === sparks) return true;
  const long = type === 'double' && ours && sparks && Math.max(ours.length, sparks.length) > 15;
  return Boolean(long) && Math.abs(ours - sparks) <= 1e-13 * Math.abs(sparks);
}
