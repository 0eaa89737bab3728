import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { styled, workbook } from '../support/workbook.ts';
import { workspace } from '../support/workspace.ts';
import { zip } from '../support/zip.ts';

const { SPARK_URL, HDFS_URL } = process.env;

test.skipIf(!SPARK_URL)(
  'this machine reads workbooks, archives and URLs for a cluster, and writes a workbook',
  async () => {
    const server = createServer((_, response) => response.end('k,day\n3,2026-03-03\n'));
    await once(server.listen(0, '127.0.0.1'), 'listening');
    onTestFinished(() => server.close().closeAllConnections());
    const space = workspace({
      'books/a.xlsx': workbook([
        ['k', 'day'],
        [1, styled('date', 46082)],
      ]),
      'archives/a.zip': zip({ 'day=2026-03-02/a.csv': 'k\n2\n' }),
    });
    const path = `${HDFS_URL ?? 'file://'}${space.path('all.xlsx')}`;
    space.write({
      'put.yaml': {
        sources: {
          book: { path: `file://${space.path('books')}` },
          archive: { path: `file://${space.path('archives')}` },
          page: { path: `http://127.0.0.1:${server.address().port}/a.csv` },
        },
        transforms: { joined: { sql: 'TABLE book UNION ALL TABLE archive UNION ALL TABLE page ORDER BY k' } },
        sinks: { out: { from: 'joined', path } },
      },
      'job.yaml': { sources: { t: { path } } },
    });
    await space.ok(['run', 'put.yaml', '--master', SPARK_URL]);
    expect(await space.show('t')).toEqual([1, 2, 3].map((k) => ({ k, day: `2026-03-0${k}` })));
  },
);
