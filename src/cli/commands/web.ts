import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import { fileURLToPath } from 'node:url';
import { ExiguousError, InputError } from '../../common/errors.js';
import { capturedLine } from '../../common/message.js';
import { isCapture } from '../../common/pasted/framing.js';
import { describeCause, systemCode } from '../../node/system.js';
import { integerFlag, refuseFlags } from '../arguments.js';
import { readCapture } from '../capture/read.js';
import { defineCommand, type Invocation } from '../command.js';
import { IMPORT_FLAG, SCHEMAS_FLAGS } from '../exi-flags.js';
import { tryTo } from '../failure.js';
import { inFile, openSource } from '../io/input.js';
import { OUTPUT_FLAG, withOutput } from '../io/output.js';
import { CAPTURE_FLAGS } from '../io/sources.js';
import { decodingOf } from '../xml/options.js';

const IPV4_LOOPBACK = '127.0.0.1';
/** The number of SenML's RFC. */
const DEFAULT_PORT = 8428;

const LOOPBACK_HOST = /^(?:127\.0\.0\.1|localhost|\[::1\])(?::\d+)?$/i;

const CAPTURE_ONLY = {
  schema: {
    ...SCHEMAS_FLAGS.schema,
    help: "an XSD, a compiled schema or a folder, for CAPTURE's messages",
  },
  ...IMPORT_FLAG,
  ...CAPTURE_FLAGS,
} as const;

const FLAGS = {
  port: { value: 'N', help: `the port; ${DEFAULT_PORT} if it is free, and 0 takes any` },
  output: { ...OUTPUT_FLAG.output, help: 'save the page, which works offline, as FILE instead' },
  ...CAPTURE_ONLY,
} as const;

/** The command is bundled into dist/bin/, beside which the page is built. */
function readPage(): Buffer {
  const path = fileURLToPath(new URL('../inspector.html', import.meta.url));
  return tryTo('read', path, () => readFileSync(path));
}

/** The page, with the work that it is to open on. */
function withOpening(page: Buffer, opening: object): Buffer {
  // Without a "<", nothing in the data can end its element.
  const data = JSON.stringify(opening).replaceAll('<', '\\u003c');
  const element = Buffer.from(`<script type="application/json" id="opening">${data}</script>`);
  const at = page.indexOf('<script');
  return Buffer.concat([page.subarray(0, at), element, page.subarray(at)]);
}

async function openingOf(invocation: Invocation<typeof FLAGS>): Promise<object> {
  const { file, flags, limits } = invocation;
  const { schemas } = await decodingOf(invocation);
  const schemaFiles = schemas.map(({ name, schema }) => ({
    name,
    content: JSON.stringify(schema),
  }));
  const source = await openSource(file);
  const input = await inFile(file, async () => {
    if (!isCapture(source.head)) {
      throw new InputError(
        'invalid-input',
        'this is no pcap or pcapng file; open other files on the page',
      );
    }
    const messages = await readCapture(source, { limits, keyLog: flags['key-log'] });
    return messages.map((message) => `${capturedLine(message)}\n`).join('');
  });
  return { input, schemaFiles };
}

function servePage(page: Buffer, isPrivate: boolean): RequestListener {
  return ({ method, url = '', headers: { host = '' } }, response) => {
    // Another site could point a name of its own at this address, and read the capture.
    if (isPrivate && !LOOPBACK_HOST.test(host)) response.writeHead(403).end();
    else if (method !== 'GET' && method !== 'HEAD')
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
async function listen(serve: RequestListener, port: number | undefined): Promise<number> {
  const server = createServer(serve).listen(port ?? DEFAULT_PORT, IPV4_LOOPBACK);
  try {
    await once(server, 'listening');
  } catch (error) {
    if (systemCode(error) === 'EADDRINUSE' && port === undefined) return listen(serve, 0);
    const reason = `cannot listen on port ${port ?? DEFAULT_PORT}: ${describeCause(error)}; choose another with --port`;
    throw new ExiguousError('cannot-listen', reason);
  }
  const stop = () => server.close().closeAllConnections();
  process.once('SIGINT', stop).once('SIGTERM', stop);
  return (server.address() as AddressInfo).port;
}

export default defineCommand({
  operand: '[CAPTURE]',
  details:
    'It prints the address, on loopback, and serves the page until Ctrl-C.\n' +
    'Given a pcap or pcapng file, the page opens on its messages.',
  flags: FLAGS,
  examples: ['exi web', 'exi web session.pcapng --schema schemas/', 'exi web -o inspector.html'],
  async run(invocation) {
    const { flags, file } = invocation;
    if (flags.output !== undefined) refuseFlags(flags, ['port'], 'cannot be used with -o');
    if (file === undefined) refuseFlags(flags, Object.keys(CAPTURE_ONLY), 'needs a capture');
    const port = integerFlag('port', flags.port, 0, 65_535);
    const page =
      file === undefined ? readPage() : withOpening(readPage(), await openingOf(invocation));
    const serve = servePage(page, file !== undefined);
    const result =
      flags.output === undefined ? `http://${IPV4_LOOPBACK}:${await listen(serve, port)}/\n` : page;
    await withOutput(flags, (output) => output.text(result));
  },
});
