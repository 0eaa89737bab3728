import { rowsOf, runJob } from './in-process.ts';
import { jsonLines } from './workspace.ts';

/** A job that writes a query to each of these Delta sinks, which append to `lake` by default. */
export const writing = (sql, ...sinks) => ({
  transforms: { rows: { sql } },
  sinks: Object.fromEntries(
    (sinks.length > 0 ? sinks : [{}]).map((sink, index) => [
      `s${index}`,
      { from: 'rows', path: 'lake', format: 'delta', mode: 'append', ...sink },
    ]),
  ),
});

export const put = (space, sql, ...sinks) => runJob(space, writing(sql, ...sinks));

/** The values of the column `v`, sorted. */
export const valuesIn = async (space, path = 'lake', more = {}) =>
  (await rowsOf(space, { path, format: 'delta', ...more }, 'SELECT v FROM t ORDER BY v')).map(({ v }) => v);

export const commitName = (version, table = 'lake') => `${table}/_delta_log/${String(version).padStart(20, '0')}.json`;

/** The actions of one kind in a commit. */
export const actionsOf = (space, version, kind) =>
  jsonLines(space.read(commitName(version))).flatMap((action) => action[kind] ?? []);

/** Adds a commit, as another program would. */
export const commitAs = (space, version, actions, table = 'lake') =>
  space.write({ [commitName(version, table)]: actions.map((action) => `${JSON.stringify(action)}\n`).join('') });

/** What lies at a table and is neither its log nor a file that some commit has added. */
export function strays(space, table = 'lake') {
  const files = space.list(table);
  const commits = files.filter((name) => /^_delta_log\/\d+\.json$/.test(name));
  const added = commits
    .flatMap((name) => jsonLines(space.read(`${table}/${name}`)))
    .flatMap(({ add }) => (add ? decodeURIComponent(add.path) : []));
  return files.filter((name) => !name.startsWith('_delta_log/') && !added.includes(name));
}
