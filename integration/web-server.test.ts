import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { BIN, startServer } from './web-browser.js';

const PAGE = readFileSync(new URL('../dist/inspector.html', import.meta.url), 'utf8');

test('exi web serves the page, and nothing else, on loopback', async () => {
  const { child, url } = await startServer();
  onTestFinished(() => void child.kill());
  expect(url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
  expect(await (await fetch(url)).text()).toBe(PAGE);
  expect((await fetch(`${url}package.json`)).status).toBe(404);
  expect((await fetch(url, { method: 'POST' })).status).toBe(405);

  const second = spawnSync(process.execPath, [BIN, 'web', '--port', new URL(url).port]);
  expect([second.status, `${second.stderr}`]).toEqual([1, expect.stringContaining('is in use')]);
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([0, null]);
});

test('the policy allows only the script and style of the page itself', () => {
  const [, policy] = /"Content-Security-Policy" content="([^"]*)"/.exec(PAGE);
  expect(policy).toMatch(/^default-src 'none'; script-src 'sha256-\S+'; style-src 'sha256-\S+';/);
  expect(policy).not.toMatch(/unsafe|\*|http/);
});
