// Compares the engines at length. Differences go to standard output, as statements for a conformance file.
import { parseArgs } from 'node:util';
import { compare, compareQueries, report } from './compare.ts';

const text = (fallback) => ({ type: 'string', default: fallback });
const { values: flags } = parseArgs({
  options: {
    seed: text('1'),
    count: text('2000'),
    only: text('.'),
    'non-ansi': { type: 'boolean' },
    queries: { type: 'boolean' },
  },
});
const url = process.env.SPARK_URL;
if (!url || !/^\d+$/.test(flags.seed) || !/^\d+$/.test(flags.count)) {
  console.error(
    'Usage: SPARK_URL=sc://host:port npm run conformance:generate -- [--seed N] [--count N] [--only REGEX] [--non-ansi] [--queries]',
  );
  process.exit(2);
}

const tally = {};
const settings = {
  url,
  seed: Number(flags.seed),
  count: Number(flags.count),
  only: new RegExp(flags.only),
  ansi: !flags['non-ansi'],
};
for await (const outcome of (flags.queries ? compareQueries : compare)(settings)) {
  tally[outcome.verdict] = (tally[outcome.verdict] ?? 0) + 1;
  if (outcome.verdict !== 'same') console.log(report(outcome));
}
console.error(tally);
process.exitCode = tally.wrong || tally.failed ? 1 : 0;
