import { parseAddress } from '../../../core/engines/spark/connect/address.ts';
import { SparkFailure } from '../../../core/engines/spark/connect/failure.ts';
import { ConnectSession, sql } from '../../../core/engines/spark/connect/session.ts';
import { alike, answerOf, sessionIn } from '../answers.ts';
import { queryOf, roundOf } from './expressions.ts';
import { wholeQuery } from './queries.ts';

const BATCH = 40;
/** Most of a small statement's time on Spark is spent waiting. */
const IN_FLIGHT = 4;

/** Spark's answer for each expression. A statement that fails is halved until the expressions at fault stand alone. */
async function askSpark(spark, batch, columns) {
  const expressions = batch.map(({ expression }) => expression);
  const names = batch.map((_, index) => `c${index}`);
  const cells = names.map(
    (name, index) => `typeof(${name}), ${batch[index].ours.type === 'binary' ? `hex(${name})` : `string(${name})`}`,
  );
  const query = `SELECT to_json(array(string(id), ${cells})) FROM (${queryOf(expressions, columns)}) AS q(id, ${names})`;
  try {
    const rows = [];
    for await (const lines of spark.texts(sql(query))) rows.push(...lines.map((line) => JSON.parse(line)));
    return batch.map((_, index) => ({ type: rows[0][2 * index + 1], values: columnOf(rows, 2 * index + 2) }));
  } catch (error) {
    if (!(error instanceof SparkFailure)) throw error;
    const { errorClass } = error.diagnostics[0];
    if (batch.length === 1) return [{ error: errorClass?.split('.')[0], message: error.message }];
    const halves = [batch.slice(0, batch.length >> 1), batch.slice(batch.length >> 1)];
    return (await Promise.all(halves.map((half) => askSpark(spark, half, columns)))).flat();
  }
}

async function askLocally(session, expression, columns) {
  const answer = await answerOf(session, queryOf([expression], columns)).catch((crash) => ({
    crash,
    message: `${crash}`,
  }));
  return answer.rows ? { type: answer.types[1], values: columnOf(answer.rows, 1) } : answer;
}

const columnOf = (rows, index) => rows.toSorted(([a], [b]) => a - b).map((row) => row[index]);
const isRefusal = ({ message }) => /The local engine cannot/.test(message ?? '');

/** An engine may see that the result is NULL before it casts the other operand. */
const skips = (one, other) => other.error?.startsWith('CAST_') && one.values?.every((value) => value === null);

/** `wrong` is an answer that Spark does not give, and `failed` an error where Spark has an answer. */
function verdictOf(ours, sparks) {
  if (ours.crash) return 'failed';
  if (isRefusal(ours)) return 'refused';
  if (skips(ours, sparks) || skips(sparks, ours)) return 'skipped operand';
  if (!ours.values)
    return sparks.values ? 'failed' : !sparks.error || ours.error === sparks.error ? 'same' : 'other error';
  const same =
    ours.type === sparks.type && ours.values.every((value, row) => alike(value, sparks.values[row], ours.type));
  return same ? 'same' : 'wrong';
}

const connect = (url) =>
  ConnectSession.open({
    address: parseAddress(url),
    user: 'test',
    signal: new AbortController().signal,
    whereabouts: { placeOf() {}, stageOf() {} },
    onProgress: () => {},
  });

/** The same for whole queries. Spark rejects some forms that run here, and those are `lenient`. */
export async function* compareQueries({ url, seed, count }) {
  const [spark, session] = [await connect(url), await sessionIn('UTC', { master: 'local[1]' })];
  async function judged(query) {
    const lines = `SELECT to_json(array(a, b, c)) FROM (${query})`;
    const { rows, ...failure } = await answerOf(session, lines);
    const ours = rows ? { type: 'rows', values: rows.flat().sort() } : failure;
    const sparks = { type: 'rows', values: [] };
    try {
      for await (const batch of spark.texts(sql(lines))) sparks.values.push(...batch);
    } catch (error) {
      if (!(error instanceof SparkFailure)) throw error;
      return { verdict: rows ? 'lenient' : 'same', query, timeZone: 'UTC', ours, sparks: error };
    }
    const verdict = !rows ? 'failed' : ours.values.join() === sparks.values.sort().join() ? 'same' : 'wrong';
    return { verdict, query, timeZone: 'UTC', ours, sparks };
  }
  try {
    await spark.configure({ 'spark.sql.shuffle.partitions': '1', 'spark.sql.codegen.wholeStage': 'false' });
    for (let round = 0; round < count; round++) yield await judged(wholeQuery(seed, round));
  } finally {
    await Promise.all([spark.close(), session.close()]);
  }
}

/** Gives `count` generated expressions to both engines as the same text, and yields each with its verdict. */
export async function* compare({ url, seed, count, only = /./, ansi = true }) {
  const spark = await connect(url);
  try {
    for (let round = 0, left = count; left > 0; round++) {
      const { timeZone, columns, cases } = roundOf(seed, round);
      const chosen = cases.filter(({ name }) => only.test(name)).slice(0, left);
      if (chosen.length === 0) throw new Error(`No operator or function matches ${only}.`);
      left -= chosen.length;
      await spark.configure({ 'spark.sql.session.timeZone': timeZone, 'spark.sql.ansi.enabled': String(ansi) });
      yield* compareRound(spark, { timeZone, ansi }, columns, chosen);
    }
  } finally {
    await spark.close();
  }
}

async function* compareRound(spark, { timeZone, ansi }, columns, cases) {
  const session = await sessionIn(timeZone, { ansi, master: 'local[1]' });
  const judged = async (batch) => {
    const answers = isRefusal(batch[0].ours) ? [{}] : await askSpark(spark, batch, columns);
    return batch.map(({ expression, ours }, index) => {
      const sparks = answers[index];
      return { verdict: verdictOf(ours, sparks), query: queryOf([expression], columns), timeZone, ours, sparks };
    });
  };
  try {
    const answered = [];
    const asked = [];
    for (const { write } of cases) {
      const expression = write();
      const ours = await askLocally(session, expression, columns);
      // What fails here should fail on Spark, and would take a whole statement with it.
      if (ours.values) answered.push({ expression, ours });
      else asked.push(judged([{ expression, ours }]));
      if (answered.length === BATCH) asked.push(judged(answered.splice(0)));
      if (asked.length >= IN_FLIGHT) yield* await asked.shift();
    }
    if (answered.length > 0) asked.push(judged(answered));
    yield* (await Promise.all(asked)).flat();
  } finally {
    await session.close();
  }
}

export function report({ verdict, query, timeZone, ours, sparks }) {
  const shown = ({ type, values, message }) => (values ? `${type} ${JSON.stringify(values)}` : message?.split('\n')[0]);
  return `-- ${verdict}, in ${timeZone}\n${query};\n--   local: ${shown(ours)}\n--   Spark: ${shown(sparks) ?? 'not asked'}\n`;
}
