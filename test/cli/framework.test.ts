import { once } from 'node:events';
import * as fs from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test, vi } from 'vitest';
import { COMMANDS } from '../../src/cli/help.js';
import { Output } from '../../src/cli/io/output.js';
import { hexdump } from '../../src/common/bytes.js';
import { exi, folderWith, start } from './run.js';

const PACK = '[{"n":"a","v":1}]';
const RECORDS = `[${'{"n":"a","v":1},'.repeat(20_000)}`;
const isPosix = process.platform !== 'win32';

test.each(Object.keys(COMMANDS))('%s --help has an example', (name) => {
  const { status, out } = exi(`${name} --help`);
  expect([status, out]).toEqual([
    0,
    expect.stringMatching(new RegExp(`Examples?:\n.*exi ${name}`)),
  ]);
});

test('--version', () => {
  const { version } = JSON.parse(fs.readFileSync(new URL('../../package.json', import.meta.url)));
  expect(exi('--version').out).toBe(`${version}\n`);
});

test.each([
  ['', 2, 'Commands:'],
  ['constructor', 2, 'unknown command'],
  ['encode --__proto__', 2, 'unknown flag'],
  ['encode a b', 2, 'unexpected argument "b"'],
  ['encode -o --hex', 2, '-o needs a value'],
  ['encode --hex=1', 2, 'takes no value'],
  ['encode --canonical', 2, 'add --schema or --schemaless'],
  ['encode --schemaless --compact', 2, 'is for SenML'],
  ['encode --schemaless --strict --preserve dtd', 2, 'strict cannot be used with preserve.dtd'],
  ['encode --limit size=1', 2, 'unknown limit'],
  ['convert', 2, '--to is missing'],
  ['convert --to yaml', 2, 'one of json'],
  ['resolve --now 1,5', 2, 'takes a number'],
  ['resolve --select 3', 2, 'rec='],
  ['compile', 2, 'XSD is missing'],
  ['encode missing.json', 1, 'cannot read "missing.json": no such file'],
  ['encode .', 1, 'it is a folder'],
  ['encode -o missing/a.exi', 1, 'cannot write "missing/a.exi"'],
  ['encode --limit inputSize=5', 1, '--limit inputSize=N'],
  ['encode \x1b[2J', 1, '\\u001b[2J'],
])('%j exits with %i', (line, status, message) => {
  const result = exi(line, PACK);
  expect(result).toMatchObject({ status, out: '', err: expect.stringContaining(message) });
  expect(result.err).not.toMatch(/^ +at /m);
});

describe('-o', () => {
  test('leaves the old file, and no other, after a failure', () => {
    const cwd = folderWith({ out: 'old' });
    expect(exi('convert --to xml -o out', RECORDS, { cwd }).status).toBe(1);
    expect([fs.readdirSync(cwd), fs.readFileSync(join(cwd, 'out'), 'utf8')]).toEqual([
      ['out'],
      'old',
    ]);
  });

  test.runIf(isPosix)('replaces its own input through a link, and keeps the mode', () => {
    const cwd = folderWith({ pack: PACK });
    fs.chmodSync(join(cwd, 'pack'), 0o640);
    fs.symlinkSync('pack', join(cwd, 'link'));
    exi('encode link -o link', '', { cwd });
    expect(fs.readFileSync(join(cwd, 'pack'))).toEqual(exi('encode', PACK).bytes);
    expect(fs.statSync(join(cwd, 'pack')).mode & 0o777).toBe(0o640);
    expect(fs.lstatSync(join(cwd, 'link')).isSymbolicLink()).toBe(true);
  });

  test.runIf(isPosix)('/dev/stdout appends where the shell does', () => {
    const log = join(folderWith({ log: 'old\n' }), 'log');
    const descriptor = fs.openSync(log, 'a');
    exi('encode --hex -o /dev/stdout', PACK, { stdio: ['pipe', descriptor, 'pipe'] });
    fs.closeSync(descriptor);
    expect(fs.readFileSync(log, 'utf8')).toMatch(/^old\na0\w+\n$/);
  });

  test.runIf(fs.existsSync('/dev/full'))('reports a full disk', () => {
    const { status, err } = exi('encode -o /dev/full', PACK);
    expect([status, err]).toEqual([1, 'exi: cannot write "/dev/full": no space left on device\n']);
  });

  test.runIf(isPosix)('leaves nothing after Ctrl-C', async () => {
    const cwd = folderWith();
    const child = start('convert --to xml -o out', { cwd });
    child.stdin.write(RECORDS);
    await vi.waitFor(() => expect(fs.readdirSync(cwd)).toHaveLength(1), 10_000);
    child.kill('SIGINT');
    expect(await once(child, 'exit')).toEqual([null, 'SIGINT']);
    expect(fs.readdirSync(cwd)).toEqual([]);
  });
});

test('a closed pipe ends the run quietly', async () => {
  const child = start('convert --to xml');
  child.stdout.destroy();
  child.stdin.write(RECORDS);
  const [messages, ending] = await Promise.all([child.stderr.toArray(), once(child, 'exit')]);
  expect([messages, ending]).toEqual([[], [0, null]]);
});

test.each([
  ['validate', `[{"n":"a","u":"furlong","v":1},{"n":"a b","v":1}]`],
  ['convert --to csv', '[{"n":"a","v":1},{"n"'],
])('a closed pipe does not hide the failure of %s', async (line, input) => {
  const child = start(line);
  child.stdout.destroy();
  child.stdin.end(input);
  expect(await once(child, 'exit')).toEqual([1, null]);
});

test('a terminal gets a hexdump of bytes, and no control characters', () => {
  let shown = '';
  const output = new Output({ write: (text) => (shown += text) }, true, false);
  const bytes = Uint8Array.from({ length: 40 }, (_, index) => index);
  output.bytes(bytes.subarray(0, 21));
  output.endStream(bytes.subarray(21));
  output.text(Buffer.from('é\x1b[2J\x9b\r\t\r\n'));
  expect(shown).toBe(`${hexdump(bytes)}é\\u001b[2J\\u009b\\u000d\t\r\n`);
});
