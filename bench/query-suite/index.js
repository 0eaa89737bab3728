// A set of queries over Parquet tables, as one job. Every peer reads both from the job file, which is JSON.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { checkAgreement } from '../agreement.js';
import { dataset, python } from '../data.js';
import { peersIn, SAIL } from '../peers.js';

const { node, tsspark, pyspark, sail } = peersIn(import.meta.url);

export const suitePeers = {
  duckdb: node('by-hand.js'),
  tsspark: (files) => tsspark(pathToFileURL(files.input))(files),
  sail,
  pyspark,
};

/** The queries are the TPC's and may not be copied here, so they are read from a package that has them. */
export function queryTexts(suite, count) {
  const find = 'import importlib.util as u; print(u.find_spec("pysail").origin)';
  const origin = execFileSync(python('sail', SAIL), ['-c', find], { encoding: 'utf8' });
  return Array.from({ length: count }, (_, index) =>
    readFileSync(join(dirname(origin), `data/${suite}/queries/q${index + 1}.sql`), 'utf8')
      .replace(/--.*/g, '')
      // One query makes a view, which is a CTE here.
      .replace(/create view ([^;]*?) as\s([^;]*);/, 'with $1 as ($2)')
      .split(';')[0]
      .trim(),
  );
}

/** The path of a job file. `contents` gives the path of each table and the text of each query, by name. */
export function suiteJob(name, contents) {
  const folder = dataset(`${name}-job`, (draft) => {
    const { tables, queries } = contents();
    const mapped = (entries, change) => Object.fromEntries(entries.map((entry) => [entry[0], change(...entry)]));
    const job = {
      params: { input: { type: 'string' }, output: { type: 'string' } },
      sources: mapped(tables, (_, path) => ({ path })),
      transforms: mapped(queries, (_, sql) => ({ sql })),
      sinks: mapped(queries, (query) => ({ from: query, path: `\${output}/${query}.parquet` })),
    };
    writeFileSync(join(draft, 'queries.yaml'), JSON.stringify(job, null, 2));
  });
  return join(folder, 'queries.yaml');
}

export async function checkEachQuery(entrants) {
  let rows = 0;
  for (const file of readdirSync(entrants[0].output).filter((name) => /^q\d+\.parquet$/.test(name)))
    rows += await checkAgreement(entrants.map(({ peer, output }) => ({ peer, output: join(output, file) })));
  return rows;
}
