import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { rowCaller } from '../../core/engines/local/script-rows.ts';
import { Slices } from '../../core/engines/local/script-slices.ts';
import { ScriptThread, ScriptThreads } from '../../core/engines/local/script-threads.ts';
import { packBlock, unpackBlock } from '../../core/task/rows/block.ts';
import { concatColumns } from '../../core/task/rows/concat.ts';
import { rowsOfColumns } from '../../core/task/rows/datums.ts';
import { answerOf, sessionIn, statementsIn } from '../conformance/answers.ts';
import { workspace } from '../support/workspace.ts';

afterEach(() => vi.restoreAllMocks());

const CONFORMANCE = new URL('../conformance/', import.meta.url);

/** Every chunk that the statements of a file give to a script that workers could be asked for. */
async function chunksOf(file) {
  const chunks = [];
  const { caller } = ScriptThreads.prototype;
  vi.spyOn(ScriptThreads.prototype, 'caller').mockImplementation(function (script, recipe, warn) {
    const call = caller.call(this, script, recipe, warn);
    if (!recipe || script.pinned || script.warning) return call;
    return (args) => {
      chunks.push({ script, recipe, block: packBlock(args) });
      return call(args);
    };
  });
  const sessions = new Map();
  for (const { sql, timeZone } of statementsIn(readFileSync(new URL(file, CONFORMANCE), 'utf8'))) {
    if (!sessions.has(timeZone))
      sessions.set(timeZone, await sessionIn(timeZone, { ansi: !file.includes('non-ansi') }));
    await answerOf(sessions.get(timeZone), sql);
  }
  await Promise.all([...sessions.values()].map((session) => session.close()));
  vi.restoreAllMocks();
  return chunks;
}

test("a worker gives the main thread's results for the conformance statements", {
  tags: ['slow'],
  timeout: 600_000,
}, async () => {
  const thread = new ScriptThread();
  onTestFinished(() => thread.stop());
  let count = 0;
  for (const file of readdirSync(CONFORMANCE).filter((name) => name.endsWith('.sql'))) {
    for (const { script, recipe, block } of await chunksOf(file)) {
      const args = unpackBlock(block);
      const rowsOf = (column) => rowsOfColumns({ length: column.length, columns: [column] }, [script.returns]);
      const what = `${file}: ${recipe.lowered.invocation?.name ?? 'cast'}`;
      const slices = new Slices(args.length, 2);
      thread.offer({ chunk: count, script: count++, block, sliceRows: 2, counters: slices.counters }, recipe);
      slices.awaitAnswers(slices.count, 10_000);
      const parts = [...thread.answers()].map((answer) => answer.block && unpackBlock(answer.block).columns[0]);
      const alone = () => rowCaller(script, args)(0, args.length);
      expect(parts, what).toHaveLength(slices.count);
      if (parts.includes(undefined)) expect(alone, what).toThrow();
      else expect(rowsOf(concatColumns(parts, script.returns)), what).toEqual(rowsOf(alone()));
    }
  }
  expect(count).toBeGreaterThan(700);
});

describe('a dear script', { tags: ['slow'] }, () => {
  const XML = `concat('<a><b>', id, '</b><b>a text that is too long for a cell ', id, '</b><t>2024-03-10 01:02:03</t></a>')`;
  const over = (call, xml = XML) =>
    `SELECT sum(crc32(concat(id, to_json(array(v))))) FROM (SELECT id, ${call} AS v FROM (SELECT id, ${xml} AS x FROM range(60000)))`;
  const NESTED = over(`from_xml(x, 'b array<string>, t timestamp')`, `if(id % 7 = 0, NULL, ${XML})`);

  /** The answer, and how many slices workers gave. `onAnswer` is called with the thread of each. */
  async function answerOn(master, sql, onAnswer = (_thread) => {}) {
    let slices = 0;
    const { answers } = ScriptThread.prototype;
    vi.spyOn(ScriptThread.prototype, 'answers').mockImplementation(function* () {
      for (const answer of answers.call(this)) {
        slices++;
        onAnswer(this);
        yield answer;
      }
    });
    const session = await sessionIn('America/New_York', { master, memory: '4g' });
    const answer = await answerOf(session, sql).finally(() => session.close());
    vi.restoreAllMocks();
    return { answer, slices };
  }

  test.each([
    ['rows', NESTED, { rows: expect.anything() }],
    [
      'first error',
      over(`from_xml(x, 'b array<string>', map('mode', 'FAILFAST'))`, `if(id > 59000, concat('<a', id), ${XML})`),
      { error: 'MALFORMED_RECORD_IN_PARSING', message: expect.stringContaining('<a59001') },
    ],
  ])('gives the same %s on several threads as on one', async (_, sql, outcome) => {
    const [one, three] = [await answerOn('local[1]', sql), await answerOn('local[3]', sql)];
    expect(one).toMatchObject({ answer: outcome, slices: 0 });
    expect(three.answer).toEqual(one.answer);
    expect(three.slices).toBeGreaterThan(0);
  });

  test('outlives workers that end in the middle of a chunk', async () => {
    const { offer } = ScriptThread.prototype;
    const working = new Set();
    let lost = 0;
    vi.spyOn(ScriptThread.prototype, 'offer').mockImplementation(function (chunk, recipe) {
      offer.call(this, chunk, recipe);
      if (!working.delete(this)) return;
      // A slice is claimed, and will never be answered.
      new Slices(1, 1, chunk.counters).claim();
      this.stop();
      lost++;
    });
    const { answer } = await answerOn('local[2]', NESTED, (thread) => working.add(thread));
    expect(lost).toBeGreaterThan(0);
    expect(answer).toEqual((await answerOn('local[1]', NESTED)).answer);
  });

  test('starts no worker for a few rows', async () => {
    const offer = vi.spyOn(ScriptThread.prototype, 'offer');
    const session = await sessionIn('UTC', { master: 'local[3]', memory: '4g' });
    onTestFinished(() => session.close());
    expect(await answerOf(session, NESTED.replace('60000', '500'))).toHaveProperty('rows');
    expect(offer).not.toHaveBeenCalled();
  });

  test('can be cancelled', async () => {
    const sql = NESTED.replace('60000', '1000000000');
    const job = workspace({
      'job.yaml': { transforms: { t: { sql } }, sinks: { out: { from: 't', path: 't.json' } } },
    });
    const { child, done } = job.start(['run', 'job.yaml', '--master', 'local[3]', '--memory', '4g']);
    onTestFinished(() => void child.kill('SIGKILL'));
    await setTimeout(3000);
    child.kill('SIGINT');
    expect((await done).exit).toBe(130);
    expect(job.exists('t.json')).toBe(false);
  });
});
