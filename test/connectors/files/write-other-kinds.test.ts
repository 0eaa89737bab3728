import { expect, test } from 'vitest';
import { runJob } from '../../support/in-process.ts';
import { workspace } from '../../support/workspace.ts';

const jobWith = (...sinks) => ({
  sources: { t: { rows: [{ k: 1 }] } },
  sinks: Object.fromEntries(sinks.map((sink, index) => [`sink${index}`, { from: 't', ...sink }])),
});

test.each(['report.html', 'out/Report.XLS', 'a.b.PDF'])('%s does not become a folder of Parquet', async (path) => {
  await expect(runJob(workspace(), jobWith({ path }))).rejects.toThrow(/which cannot be written|End the path in .xlsx/);
});

test('other names with a dot are folders, as is any with a format or a slash', async () => {
  const space = workspace();
  const folders = ['out/v1.2', 'db.table', 'site=example.md', 'a.pdf/'].map((path) => ({ path }));
  const sinks = [...folders, ...['b.html', 'c.xml', 'd.xlsx'].map((path) => ({ path, format: 'json' }))];
  await runJob(space, jobWith(...sinks));
  expect(sinks.filter(({ path }) => !space.exists(`${path}/_SUCCESS`))).toEqual([]);
});
