import { userInfo } from 'node:os';
import { expect, test } from 'vitest';
import { spoolOf } from '../../../../connectors/files/read/spool.ts';
import { checkLocations, locate } from '../../../../connectors/stores/location.ts';
import { workspace } from '../../../support/workspace.ts';

const context = { folder: '/job', env: {} };
const addressOf = (path, options = {}, env = {}) => locate(path, options, { ...context, env }).address;

test.each([
  ['webhdfs://nn/a', undefined, ['http://nn:9870']],
  ['swebhdfs://nn/a', undefined, ['https://nn:9871']],
  ['hdfs://nn:8020/a', undefined, ['http://nn:9870']],
  ['WebHDFS://one:1,[::1]:2/a', undefined, ['http://one:1', 'http://[::1]:2']],
  ['hdfs://service/a', ['one', 'https://two:3/webhdfs/v1/'], ['http://one:9870', 'https://two:3']],
  ['hdfs:///a', 'https://knox/gateway/default', ['https://knox:443/gateway/default']],
])('%s with the address %j is reached at %j', (path, webhdfs, roots) => {
  expect(addressOf(path, { webhdfs }).nameNodes).toEqual(roots.map((root) => `${root}/webhdfs/v1`));
});

test('the path stands for itself, and the address is plain JSON', () => {
  const { path, address } = locate('webhdfs://a%40b:p%2Fw@nn//x/../a b%20?#@/', {}, context);
  expect(path).toBe('/a b%20?#@');
  expect(address).toMatchObject({ prefix: 'webhdfs://nn', http: { credentials: { user: 'a@b', password: 'p/w' } } });
  expect(JSON.parse(JSON.stringify(address))).toEqual(address);
});

test("the user is the URL's, else the variable's, else the login name, and a token replaces it", () => {
  const env = { HADOOP_USER_NAME: 'etl' };
  expect(addressOf('webhdfs://ann@nn/a', {}, env).identity).toEqual({ 'user.name': 'ann' });
  expect(addressOf('webhdfs://nn/a', {}, env).identity).toEqual({ 'user.name': 'etl' });
  expect(addressOf('webhdfs://nn/a').identity).toEqual({ 'user.name': userInfo().username });
  expect(addressOf('webhdfs://nn/a', { delegationToken: 't' }, env).identity).toEqual({ delegation: 't' });
});

test.each([
  [['hdfs:///a'], {}, /must look like host:port/],
  [['webhdfs://nn:99999/a'], {}, /must look like host:port/],
  [['hdfs:/a'], {}, /two slashes/],
  [['webhdfs://nn/a'], { ca: 'ca.pem' }, /needs TLS/],
  [['swebhdfs://nn/a'], { webhdfs: 'http://nn' }, /needs TLS/],
  [['data.csv'], { retries: 0 }, /retries is for HDFS/],
  [['hdfs://one/a', 'hdfs://two/a'], { delegationToken: 't' }, /is for one cluster/],
])('%j with %j is refused', (paths, options, message) => {
  expect(() => checkLocations(paths, options, context)).toThrow(message);
});

test('the spool refuses files that would fill the disk', async () => {
  const file = { fileSystem: { localPath: () => undefined }, shown: 'hdfs://nn/huge', size: 2 ** 60 };
  const spool = spoolOf({ scratch: workspace().folder });
  await expect(spool.reserve([file])).rejects.toThrow(/hdfs:\/\/nn\/huge.*half the free space/);
  await expect(spool.reserve([{ ...file, size: 1 }])).resolves.toBeUndefined();
});
