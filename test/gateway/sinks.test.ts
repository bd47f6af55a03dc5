import { once } from 'node:events';
import { createServer } from 'node:http';
import { Writable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { describe, expect, it, onTestFinished } from 'vitest';
import { forwardSink } from '../../src/gateway/forward-sink.js';
import { lineSink } from '../../src/gateway/sink.js';

async function target(respond) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const { method, url, headers } = request;
    requests.push({ method, url, headers, body: await text(request) });
    respond(response);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  return { requests, url: `http://user:secret@127.0.0.1:${server.address().port}/in?key=1` };
}

describe('forwarding', () => {
  it('posts the records as one pack', async () => {
    const { url, requests } = await target((response) => response.writeHead(204).end());
    await forwardSink(url, 60).write(['{"vs":"é"}', '{"v":2}']);
    const authorization = `Basic ${btoa('user:secret')}`;
    const headers = { 'content-type': 'application/senml+json', authorization };
    expect(requests).toMatchObject([
      { method: 'POST', url: '/in?key=1', headers, body: '[{"vs":"é"},{"v":2}]' },
    ]);
  });

  it.each([
    [/answered 500/, (response) => response.writeHead(500).end()],
    [/answered 307/, (response) => response.writeHead(307, { Location: '/other' }).end()],
    [/hang up/, (response) => response.destroy()],
  ])('fails with %s, and does not try again', async (reason, respond) => {
    const { url, requests } = await target(respond);
    await expect(forwardSink(url, 60).write(['{}'])).rejects.toThrow(reason);
    expect(requests).toHaveLength(1);
  });

  it('gives up on a target that does not answer', async () => {
    const { url } = await target(() => {});
    await expect(forwardSink(url, 0.05).write(['{}'])).rejects.toThrow(/within 0.05 s/);
  });

  it.each(['localhost:80', 'file:///x', 'nonsense', 'http://a:%@localhost/'])(
    'refuses %s',
    (url) => {
      expect(() => forwardSink(url, 1)).toThrow(/http:\/\/ or https:\/\//);
    },
  );
});

describe('lines', () => {
  it('of one pack are a single write', async () => {
    const chunks = [];
    const write = (chunk, _, done) => done(void chunks.push(String(chunk)));
    await lineSink(new Writable({ write })).write(['{"v":1}', '{"v":2}']);
    expect(chunks).toEqual(['{"v":1}\n{"v":2}\n']);
  });

  it('fail with their stream', async () => {
    const stream = new Writable({ write: (_chunk, _, done) => done(new Error('disk full')) });
    await expect(lineSink(stream.on('error', () => {})).write(['{}'])).rejects.toThrow('disk full');
  });
});
