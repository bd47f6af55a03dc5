import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { capture, tcp } from '../integration/capture-files.js';
import { sharedPath, type Suite } from './suite.js';
import { readChargingMessages } from './support/v2g.js';
import { frameOf, handshake } from './v2g-captures.js';

/** The integration tests run the pages that need a compiler or a server. */
const PAGES = [
  ...['cli', 'inspect', 'page', 'captures', 'charging', 'senml', 'tables', 'xml', 'objects'],
  ...['events', 'json', 'checks', 'codegen', 'limits'],
];

/** In this order, since a command may generate what a program imports. */
const RUNNERS = {
  sh: ['bash', '-eo', 'pipefail', '-c'],
  js: [process.execPath, '--input-type=module', '-e'],
  python: ['python3', '-c'],
};

/** A comment beside `console.log`, or on a line of its own straight below a statement. */
const SHOWN_OUTPUT = /(?<=console\.log\(.*; \/\/ |.\n(?:\/\/|#) ).*/g;

const project = (path: string) => fileURLToPath(new URL(`../${path}`, import.meta.url));

function session(): Buffer {
  const messages = readChargingMessages();
  const { opening, up, down } = tcp([1, 49152], [2, 61341]);
  const frames = [
    ...handshake(
      messages.find(({ id }) => id.startsWith('handshake'))!,
      1,
    ),
    ...messages.filter(({ id }) => id.startsWith('iso2-setup')),
  ].map(frameOf);
  return capture([opening, frames.map((frame, index) => (index % 2 ? down : up)(frame))]);
}

/** A reader's folder: the package, the standards' schemas and a capture. */
function prepare(folder: string): void {
  mkdirSync(join(folder, 'node_modules'));
  const links = {
    'node_modules/exiguous': project(''),
    exi: project('dist/bin/exi.js'),
    examples: project('examples'),
    schemas: project('schemas'),
    'order.xsd': project('examples/order/order.xsd'),
    'order.xml': project('examples/order/order.xml'),
    v2g: sharedPath('v2g', 'schemas'),
  };
  for (const [name, target] of Object.entries(links)) symlinkSync(target, join(folder, name));
  writeFileSync(join(folder, 'package.json'), '{"type":"module"}');
  writeFileSync(join(folder, 'session.pcapng'), session());
}

/** The examples must print each line of a `text` block, and each comment that shows output. */
function check(page: string, cwd: string): void {
  const blocks = [...page.matchAll(/```(\w+)\n(.*?)```/gs)];
  const code = (language: string) =>
    blocks.flatMap(([, each, text]) => (each === language ? text : [])).join('');
  const env = { ...process.env, PATH: `${cwd}:${process.env.PATH}` };
  const options = { cwd, env, stdio: 'pipe', timeout: 120_000 } as const;
  const printed = Object.entries(RUNNERS)
    .map(([language, [program, ...args]]) =>
      execFileSync(program, [...args, code(language)], options),
    )
    .join('')
    .replaceAll('\r\n', '\n')
    .replace(/ +/g, ' ');
  const comments = blocks.flatMap(([, , text]) => text.match(SHOWN_OUTPUT) ?? []);
  for (const line of [...code('text').replace(/ +/g, ' ').split('\n'), ...comments]) {
    const shown = line.endsWith(' ...') ? line.slice(0, -4) : `${line}\n`;
    assert.ok(line === '' || printed.includes(shown), `no example prints: ${line}`);
  }
}

export default {
  name: 'manual',
  *cases() {
    for (const id of PAGES) {
      const run = () => {
        const folder = mkdtempSync(join(tmpdir(), 'exi-manual-'));
        try {
          prepare(folder);
          check(readFileSync(project(`docs/${id}.md`), 'utf8'), folder);
        } finally {
          rmSync(folder, { recursive: true });
        }
      };
      yield { id, group: 'pages', run };
    }
  },
} satisfies Suite;
