import { once } from 'node:events';
import { createServer } from 'node:http2';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { parseAddress } from '../../core/engines/spark/connect/address.ts';
import { SpecError } from '../../core/errors.ts';
import { workspace } from '../support/workspace.ts';

const JOB = { 'job.yaml': { sources: { n: { range: { end: 3 } } }, sinks: { out: { from: 'n', path: 'out.csv' } } } };

test('an sc:// string gives its parts, and a token leaves the machine only under TLS', () => {
  expect(parseAddress('sc://spark.example')).toMatchObject({ authority: 'spark.example:15002', tls: false });
  expect(parseAddress('sc://[::1]:7/;token=a%3Bb;user_id=etl;x-team=data')).toMatchObject({
    authority: '[::1]:7',
    tls: false,
    token: 'a;b',
    user: 'etl',
    headers: { 'x-team': 'data' },
  });
  expect(parseAddress('sc://spark.example/;use_ssl=false', 'secret')).toMatchObject({ tls: true, token: 'secret' });
});

test('any other text is refused, and its token is not quoted', () => {
  const piece = fc.constantFrom('h', ':', '1', '/', ';', '=', '%', 'use_ssl', 'session_id', '\n', ';token=hunter2');
  const property = fc.property(fc.array(piece), (pieces) => {
    try {
      expect(parseAddress(`sc://${pieces.join('')}`).authority).toMatch(/^\S+:\d+$/);
    } catch (error) {
      expect(error).toBeInstanceOf(SpecError);
      expect(error.message).not.toContain('hunter2');
    }
  });
  fc.assert(property, { numRuns: 500 });
});

async function serve(handle) {
  const server = createServer().on('stream', handle);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return { server, master: `sc://127.0.0.1:${server.address().port}` };
}

test('a server that turns the token down is named, and the token is not', async () => {
  const heard = [];
  const { master } = await serve((stream, headers) => {
    heard.push(headers);
    const answer = { ':status': 200, 'content-type': 'application/grpc', 'grpc-status': 16 };
    stream.respond({ ...answer, 'grpc-message': 'hunter2 is wrong' }, { endStream: true });
  });
  const { exit, stderr } = await workspace(JOB).cli([
    'run',
    'job.yaml',
    '--master',
    `${master}/;token=hunter2;x-team=data`,
  ]);
  expect(exit).toBe(1);
  expect(stderr).toContain('did not let us in: *** is wrong');
  expect(heard[0]).toMatchObject({ authorization: 'Bearer hunter2', 'x-team': 'data' });
});

test('without a server, a run fails, and explain and validate still work', async () => {
  const { server, master } = await serve(() => {});
  await new Promise((closed) => server.close(closed));
  const job = workspace(JOB);
  const [run, explain, validate] = await Promise.all(
    ['run', 'explain', 'validate'].map((command) => job.cli([command, 'job.yaml', '--master', master])),
  );
  expect(run).toMatchObject({ exit: 1, stderr: expect.stringContaining('Cannot reach Spark at 127.0.0.1') });
  expect(explain).toMatchObject({ exit: 0, stdout: expect.stringMatching(/Spark SQL for n\nSELECT/) });
  expect(validate.exit).toBe(0);
});
