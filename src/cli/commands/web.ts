import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { fileURLToPath } from 'node:url';
import { ExiguousError } from '../../common/errors.js';
import { describeCause, systemCode } from '../../node/system.js';
import { integerFlag, refuseFlags } from '../arguments.js';
import { defineCommand } from '../command.js';
import { tryTo } from '../failure.js';
import { OUTPUT_FLAG, withOutput } from '../io/output.js';

const IPV4_LOOPBACK = '127.0.0.1';
/** The number of SenML's RFC. */
const DEFAULT_PORT = 8428;

/** The command is bundled into dist/bin/, beside which the page is built. */
function readPage(): Buffer {
  const path = fileURLToPath(new URL('../inspector.html', import.meta.url));
  return tryTo('read', path, () => readFileSync(path));
}

function servePage(page: Buffer): RequestListener {
  return ({ method, url = '' }, response) => {
    if (method !== 'GET' && method !== 'HEAD')
      response.writeHead(405, { Allow: 'GET, HEAD' }).end();
    else if (url.split('?')[0] !== '/') response.writeHead(404).end();
    else {
      const headers = {
        'Content-Type': 'text/html; charset=utf-8',
        'Content-Length': page.length,
        // The page holds the rest of its policy; this part counts only in a header.
        'Content-Security-Policy': "frame-ancestors 'none'",
        'X-Content-Type-Options': 'nosniff',
        'Cache-Control': 'no-cache',
      };
      response.writeHead(200, headers).end(page);
    }
  };
}

/** Resolves to the port. Without one given, it takes any if the default is in use. */
async function listen(page: Buffer, port: number | undefined): Promise<number> {
  const server = createServer(servePage(page)).listen(port ?? DEFAULT_PORT, IPV4_LOOPBACK);
  try {
    await once(server, 'listening');
  } catch (error) {
    if (systemCode(error) === 'EADDRINUSE' && port === undefined) return listen(page, 0);
    const reason = `cannot listen on port ${port ?? DEFAULT_PORT}: ${describeCause(error)}; choose another with --port`;
    throw new ExiguousError('cannot-listen', reason);
  }
  const stop = () => server.close().closeAllConnections();
  process.once('SIGINT', stop).once('SIGTERM', stop);
  return (server.address() as AddressInfo).port;
}

export default defineCommand({
  details: 'It prints the address, on loopback, and serves the page until Ctrl-C.',
  flags: {
    port: { value: 'N', help: `the port; ${DEFAULT_PORT} if it is free, and 0 takes any` },
    output: { ...OUTPUT_FLAG.output, help: 'save the page, which works offline, as FILE instead' },
  },
  examples: ['exi web', 'exi web -o inspector.html'],
  async run({ flags }) {
    if (flags.output !== undefined) refuseFlags(flags, ['port'], 'cannot be used with -o');
    const port = integerFlag('port', flags.port, 0, 65_535);
    const page = readPage();
    const result =
      flags.output === undefined ? `http://${IPV4_LOOPBACK}:${await listen(page, port)}/\n` : page;
    await withOutput(flags, (output) => output.text(result));
  },
});
