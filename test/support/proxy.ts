import { once } from 'node:events';
import { createServer as createHttpServer, request as httpRequest } from 'node:http';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';

async function listen(server, target) {
  const sockets = new Set();
  server.on('connection', (socket) => sockets.add(socket.on('close', () => sockets.delete(socket))));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return target.replace(`:${new URL(target).port}`, `:${server.address().port}`);
}

/**
 * Stands before a test server, and gives the URL to use in its place. For each connection, `watch` may give
 * `{ sent(bytes), received(bytes) }`, which see what the client sends and gets. If one answers `'drop'`, both sides
 * are cut without those bytes; if `'stall'`, nothing more passes.
 */
export function tcpProxy(target, watch) {
  const { hostname, port } = new URL(target);
  const server = createServer((client) => {
    const upstream = connect(port, hostname);
    const { sent, received } = watch() ?? {};
    const cut = () => [client, upstream].map((socket) => socket.destroy());
    const relay = (from, to, judge) => {
      from.on('error', cut).on('end', () => to.end());
      from.on('data', (bytes) => {
        const verdict = judge?.(bytes);
        if (verdict === 'drop') cut();
        else if (verdict === 'stall') from.pause();
        else if (!to.write(bytes)) to.once('drain', () => from.resume()) && from.pause();
      });
    };
    relay(client, upstream, sent);
    relay(upstream, client, received);
  });
  return listen(server, target);
}

/**
 * Stands before a test server's HTTP port. `handle({ method, url, headers, body }, forward)` gives the answer,
 * `{ status, headers, body }`: its own, or what `await forward()` brought, changed or not. `'drop'` cuts the
 * connection unanswered, and an answer with `cutAfter` is cut after that many bytes of its body.
 */
export function httpProxy(target, handle) {
  const { hostname, port } = new URL(target);
  const bodyOf = async (stream) => Buffer.concat(await stream.toArray());
  const send = async ({ method, url, headers, body }) => {
    const [answer] = await once(httpRequest({ hostname, port, method, path: url, headers }).end(body), 'response');
    return { status: answer.statusCode, headers: answer.headers, body: await bodyOf(answer) };
  };
  const server = createHttpServer(async (incoming, response) => {
    const answer = await bodyOf(incoming)
      .then((body) => ({ method: incoming.method, url: incoming.url, headers: incoming.headers, body }))
      .then((request) => handle(request, (changed) => send({ ...request, ...changed })))
      .catch(() => 'drop');
    if (answer === 'drop') return response.destroy();
    const body = Buffer.from(answer.body ?? '');
    const { 'transfer-encoding': _, ...headers } = answer.headers ?? {};
    response.writeHead(answer.status, {
      ...headers,
      ...(incoming.method !== 'HEAD' && { 'content-length': body.length }),
    });
    if (answer.cutAfter === undefined) response.end(body);
    else response.write(body.subarray(0, answer.cutAfter), () => response.destroy());
  });
  return listen(server, target);
}
