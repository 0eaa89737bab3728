// Times every function of the local engine on a column, slowest first: npm run bench:functions [-- TEXT... FLAG...]
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { DuckDatabase } from '../../core/engines/local/database.ts';
import { lowerRelation } from '../../core/engines/local/lower-relation.ts';
import { JobError } from '../../core/errors.ts';
import { placedText } from '../../core/placed-text.ts';
import { Analyser, relationOf } from '../../core/sql/analyser/index.ts';
import { functionNames, lookupFunction } from '../../core/sql/functions/index.ts';
import { schemaOf } from '../../core/sql/relation.ts';
import { ARGUMENTS, CALLS, COLUMNS, UNTIMED } from './calls.js';

const USAGE = `Usage: npm run bench:functions -- [TEXT]...
  TEXT         only the calls that contain it
  --rows N     rows in each column (default 30000)
  --zone ZONE  the session's time zone (default UTC)`;

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: { rows: { type: 'string', default: '30000' }, zone: { type: 'string', default: 'UTC' } },
});
if (!/^[1-9]\d*$/.test(options.rows)) {
  console.error(USAGE);
  process.exit(2);
}

/** A call is tried on so few rows first. What that costs is planning, and is not counted. */
const FEW_ROWS = 20;
const ROWS = Number(options.rows);

const scratch = mkdtempSync(join(tmpdir(), 'tsspark-bench-'));
const settings = { scratch, threads: 1, memory: 2 ** 30, timeZone: options.zone, signal: new AbortController().signal };
const database = await DuckDatabase.open(settings);
const tables = new Map();
const analyser = new Analyser({
  timeZone: options.zone,
  now: 0n,
  table: (name) => tables.get(name),
  tableNames: () => tables.keys(),
  parameter: () => undefined,
  parameterNames: () => [],
});

function lower(query) {
  const relation = relationOf(analyser.query(placedText(query, 'call')));
  return {
    schema: schemaOf(relation),
    sql: lowerRelation(relation, database.emit, ({ table }) => `FROM ${table.name}`),
  };
}

async function store(name, query) {
  const { schema, sql } = lower(query);
  await database.run(`CREATE OR REPLACE TABLE ${name} AS ${sql}`);
  tables.set(name, { kind: 'stored', name, schema });
}

const definitionOf = (call) => lookupFunction(/^\w*/.exec(call)[0]);

/** The CPU time of a call over a table, and how many values it gave. */
async function evaluate(call, table) {
  const isGrouped = definitionOf(call)?.kind === 'aggregate' && !call.includes(' OVER ');
  const { sql } = lower(`SELECT ${call} FROM ${table}${isGrouped ? ' GROUP BY grp' : ''}`);
  const start = process.cpuUsage();
  const [[values]] = await database.all(`SELECT count(#1) FROM (FROM (${sql}) OFFSET 0)`, [{ kind: 'bigint' }]);
  const { user, system } = process.cpuUsage(start);
  return { nanoseconds: 1000 * (user + system), values };
}

async function firstThatWorks(name) {
  for (const list of ARGUMENTS) {
    const call = `${name}(${list})${lookupFunction(name).kind === 'window' ? ' OVER (ORDER BY id)' : ''}`;
    try {
      if ((await evaluate(call, 'few')).values > 0) return call;
    } catch (error) {
      if (!(error instanceof JobError)) throw error;
    }
  }
  return undefined;
}

async function time(call, given) {
  const [few, many] = given ? ['few_given', 'many_given'] : ['few', 'many'];
  if (given)
    for (const table of ['few', 'many'])
      await store(`${table}_given`, `SELECT id, grp, ${given} AS given FROM ${table}`);
  // The first run also loads code, and has V8 optimise it.
  await evaluate(call, many);
  const planning = await evaluate(call, few);
  const { nanoseconds } = await evaluate(call, many);
  return Math.max(0, nanoseconds - planning.nanoseconds) / ROWS;
}

try {
  const columns = Object.entries(COLUMNS).map(([name, sql]) => `${sql} AS ${name}`);
  await store('many', `SELECT id, ${columns} FROM (SELECT id, id * 2654435761 % 999999937 AS n FROM range(${ROWS}))`);
  await store('few', `SELECT * FROM many LIMIT ${FEW_ROWS}`);

  const isWanted = (call) => positionals.length === 0 || positionals.some((text) => call.includes(text));
  const calls = CALLS.map((call) => [call].flat());
  const covered = new Set([...calls.map(([call]) => definitionOf(call)), ...UNTIMED.map(lookupFunction)]);
  const uncalled = [];
  for (const name of functionNames().filter(isWanted)) {
    // Another name for the same definition is not timed again.
    if (covered.has(lookupFunction(name))) continue;
    covered.add(lookupFunction(name));
    const call = await firstThatWorks(name);
    if (call) calls.push([call]);
    else uncalled.push(name);
  }

  const figures = [];
  for (const [call, given] of calls.filter(([call]) => isWanted(call))) figures.push([await time(call, given), call]);
  console.log(`CPU nanoseconds a row, on ${ROWS} rows`);
  for (const [cost, call] of figures.sort(([a], [b]) => b - a)) console.log(`${cost.toFixed(0).padStart(8)}  ${call}`);
  if (uncalled.length > 0) {
    console.error(`No arguments fit ${uncalled.join(', ')}. Add calls to bench/functions/calls.js.`);
    process.exitCode = 1;
  }
} finally {
  database.close();
  rmSync(scratch, { recursive: true });
}
