import { expect, onTestFinished, test } from 'vitest';
import { locate, openFileSystem } from '../../connectors/stores/location.ts';
import { add, asSources, log, metaData, protocol, sampleTables, within } from '../support/delta-tables.ts';
import { readEach } from '../support/file-sources.ts';
import { uniqueName } from '../support/unique-name.ts';

test.for(['HDFS_URL', 'S3_URL'])('tables at %s give their rows', async (variable) => {
  const url = `${process.env[variable]}/${uniqueName()}`;
  const { address, path } = locate(url, {}, { folder: '/', env: process.env });
  const fileSystem = await openFileSystem(address);
  onTestFinished(() => fileSystem.remove(path));
  const tables = { ...(await sampleTables()), clone: { rows: [{ n: 2 }] }, astray: { rows: [] } };
  const { files, sources } = asSources(tables, `${url}/`);
  const pointing = (name, uri) => within(name, log([protocol(), metaData(), add(uri)]));
  Object.assign(files, pointing('clone', `${url}/thinned/2.parquet`), pointing('astray', 'file:/absent/2.parquet'));
  for (const [name, content] of Object.entries(files)) {
    await fileSystem.mkdir?.(`${path}/${name}`.replace(/\/[^/]*$/, ''));
    await fileSystem.write(`${path}/${name}`, content);
  }
  const read = await readEach({}, sources);
  for (const [name, { rows }] of Object.entries(tables)) expect.soft(read[name].rows, read[name].said).toEqual(rows);
  expect(read.astray.said).toMatch(/another kind of store/);
});
