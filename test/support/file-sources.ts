import { jsonLines, workspace } from './workspace.ts';

/**
 * Runs one query for each source, all in one process. Gives by name its rows, and what was said of it.
 * A source may bring its own `query`, in which `@` stands for it.
 */
export async function readEach(files, sources, { args = [], prepare = (_space) => {} } = {}) {
  const space = workspace(files);
  const entries = Object.entries(sources);
  const within = (value) => JSON.parse(JSON.stringify(value).replaceAll('$HERE', space.folder));
  space.write({
    'job.yaml': { sources: Object.fromEntries(entries.map(([name, { query, ...source }]) => [name, within(source)])) },
  });
  await prepare(space);
  const input = entries
    .map(([name, { query = 'SELECT * FROM @' }]) => `SELECT '${name}' AS next_source; ${query.replaceAll('@', name)};`)
    .join('\n');
  const { stdout, stderr } = await space.cli(
    ['sql', '--job', 'job.yaml', '--format', 'jsonl', '--keep-going', ...args],
    { input },
  );
  const results = Object.fromEntries(entries.map(([name]) => [name, { rows: [], said: '' }]));
  let current = { rows: [] };
  for (const row of jsonLines(stdout)) {
    if ('next_source' in row) current = results[row.next_source];
    else current.rows.push(row);
  }
  for (const [, number, text] of stderr.matchAll(/^statement (\d+): (.*)/gm))
    results[entries[number / 2 - 1][0]].said += text;
  return { ...results, space };
}
