// The cluster has no Delta jar.
import { expect, test } from 'vitest';
import { asSources, sampleTables } from '../support/delta-tables.ts';
import { readEach } from '../support/file-sources.ts';

test('executors read a table of plain files, and this machine any other', async () => {
  const tables = await sampleTables();
  const { files, sources } = asSources(tables, 'file://$HERE/');
  const plain = { ...sources.partitioned, path: 'partitioned' };
  const read = await readEach(files, { ...sources, plain }, { args: ['--master', process.env.SPARK_URL] });
  for (const [name, { rows }] of Object.entries(tables)) expect.soft(read[name].rows, read[name].said).toEqual(rows);
  expect(read.plain.rows).toEqual(tables.partitioned.rows);
});
