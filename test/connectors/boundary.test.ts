import { expect, test } from 'vitest';
import * as z from 'zod';
import { defineConnector, load, run } from '../../dist/api.js';
import { workspace } from '../support/workspace.ts';

test("the state waits for the commit of a sink that has only the first release's required methods", async () => {
  const job = workspace({
    't.csv': 'id\n1\n2\n',
    'job.yaml': {
      sources: { t: { path: 't.csv', incremental: { column: 'id' } } },
      sinks: { out: { from: 't', counter: 'c' } },
    },
  });
  const committed = [];
  let refuses = true;
  const counter = defineConnector({
    name: 'counter',
    summary: 'Counts rows.',
    keys: ['counter'],
    sink: {
      options: z.strictObject({ counter: z.string() }),
      example: 'out: {counter: c}',
      open() {
        let staged = 0;
        return {
          location: 'a counter at 100%',
          describe: () => ({}),
          async stage(data) {
            for await (const rows of data.rows()) staged += rows.length;
            return staged;
          },
          async commit() {
            if (refuses) throw new Error('the counter is down');
            committed.push(staged);
          },
          async cleanUp() {},
        };
      },
    },
  });
  const runJob = async () => run(await load(job.path('job.yaml'), { connectors: [counter] }));
  await expect(runJob()).rejects.toThrow('the counter is down');
  refuses = false;
  await runJob();
  await runJob();
  expect(committed).toEqual([2, 0]);
});

test('targets clash by what they are, and not by how they are spelt', async () => {
  const sinks = (second) => ({
    sources: { t: { range: 1 } },
    sinks: { folder: { from: 't', path: 'sales' }, second: { from: 't', ...second } },
  });
  const job = workspace({
    'table.yaml': sinks({ url: 'mysql://etl:100%25@127.0.0.1:1/shop', table: 'sales' }),
    'percent.yaml': sinks({ path: 'webhdfs://127.0.0.1:1/100%/sales' }),
    'inside.yaml': sinks({ path: './other/../sales/top.csv' }),
  });
  await job.ok(['validate', 'table.yaml', 'percent.yaml']);
  expect(await job.cli(['validate', 'inside.yaml'])).toMatchObject({
    exit: 2,
    stderr: expect.stringMatching(/inside the folder/),
  });
});
