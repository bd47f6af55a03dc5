/**
 * Whether ten times the input costs at most 15 times as much, each shape in a child with a 1 GB
 * heap: node bench/growth.js [PART OF A NAME]
 */
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { compileSchema, createDecodeStream, decode, encode, LimitError } from '../dist/index.js';
import * as senml from '../dist/senml/index.js';

const MAX_GROWTH = 15;
const HEAP = '--max-old-space-size=1024';
const EXI = fileURLToPath(new URL('../dist/bin/exi.js', import.meta.url));
const REPORT_USAGE =
  'data:text/javascript,process.on("exit",()=>console.log(JSON.stringify(process.resourceUsage())))';

const repeat = (count, make) => Array.from({ length: count }, (_, index) => make(index)).join('');
const schemaText = (type) =>
  `<xs:schema xmlns:xs="http://www.w3.org/2001/XMLSchema"><xs:element name="r">${type}</xs:element></xs:schema>`;
const complexType = (content) => `<xs:complexType>${content}</xs:complexType>`;
const optionalElements = (count) =>
  repeat(count, (index) => `<xs:element name="e${index}" type="xs:int" minOccurs="0"/>`);
const elements = (count) => repeat(count, (index) => `<e${index}>1</e${index}>`);

/** A job gives the work to time. Each round gets a new schema, so building grammars is counted. */
function bothWays(type, xml) {
  return () => {
    const options = type && { schema: compileSchema(schemaText(type)) };
    return () => decode(encode(xml, options), options);
  };
}

function byteByByte(simpleType, text) {
  const schema = compileSchema(schemaText(`<xs:simpleType>${simpleType}</xs:simpleType>`));
  const options = { schema, limits: { digits: Infinity } };
  const bytes = encode(`<r>${text}</r>`, options);
  return () => async () => {
    const { readable, writable } = createDecodeStream(options);
    let xml = '';
    const reading = readable.pipeTo(new WritableStream({ write: (piece) => void (xml += piece) }));
    const writer = writable.getWriter();
    for (const byte of bytes) await writer.write(Uint8Array.of(byte));
    await Promise.all([writer.close(), reading]);
    assert.equal(xml, `<r>${text}</r>`);
  };
}

const repeated = (maxOccurs) => (count) =>
  bothWays(
    complexType(`<xs:sequence maxOccurs="${maxOccurs}">${optionalElements(50)}</xs:sequence>`),
    `<r>${elements(50).repeat(count)}</r>`,
  );

function records(count, width) {
  const record = complexType(`<xs:sequence>${optionalElements(width)}</xs:sequence>`);
  return bothWays(
    complexType(
      `<xs:sequence><xs:element name="i" maxOccurs="unbounded">${record}</xs:element></xs:sequence>`,
    ),
    `<r>${`<i>${elements(width)}</i>`.repeat(count)}</r>`,
  );
}

/** By name: the larger size, and the job for a size. */
const LIBRARY = {
  'repeats of 50 optional elements, maxOccurs 9999': [1000, repeated(9999)],
  'repeats of 50 optional elements, unbounded': [1000, repeated('unbounded')],
  'optional attributes on one element': [
    2000,
    (count) =>
      bothWays(
        complexType(repeat(count, (index) => `<xs:attribute name="a${index}" type="xs:int"/>`)),
        `<r${repeat(count, (index) => ` a${index}="1"`)}/>`,
      ),
  ],
  'optional elements in each of 50 records': [1000, (width) => records(50, width)],
  'optional elements in one record': [10_000, (width) => records(1, width)],
  'characters é, byte by byte': [
    30_000,
    (count) => byteByByte('<xs:restriction base="xs:string"/>', 'é'.repeat(count)),
  ],
  'binary bytes, byte by byte': [
    30_000,
    (count) => byteByByte('<xs:restriction base="xs:hexBinary"/>', 'AB'.repeat(count)),
  ],
  'list items, byte by byte': [
    10_000,
    (count) => byteByByte('<xs:list itemType="xs:int"/>', '300 '.repeat(count).trim()),
  ],
  'digits of an integer, byte by byte': [
    100_000,
    (count) => byteByByte('<xs:restriction base="xs:integer"/>', '7'.repeat(count)),
  ],
  'namespaces with one local name': [
    30_000,
    (count) =>
      bothWays(undefined, `<r>${repeat(count, (index) => `<a xmlns="urn:${index}"/>`)}</r>`),
  ],
  'short lines in one text': [20e6, (count) => encoding(`<r>${'a\r\n'.repeat(count)}</r>`)],
  'short lines in one attribute': [20e6, (count) => encoding(`<r a="${'ab\n'.repeat(count)}"/>`)],
  'short lines in one CDATA section': [
    20e6,
    (count) => encoding(`<r><![CDATA[${']a\r'.repeat(count)}]]></r>`),
  ],
  'short lines in one comment': [
    20e6,
    (count) => encoding(`<r><!--${'-a\r'.repeat(count)}--></r>`),
  ],
  'references in one text': [12e6, (count) => encoding(`<r>${'&lt;a'.repeat(count)}</r>`)],
  'comments in one text': [7e6, (count) => encoding(`<r>${'a<!---->'.repeat(count)}</r>`)],
  'levels of JSON, with depth raised': [
    20_000,
    (depth) => {
      const json = `[{"n":"a","v":1,"x":${'['.repeat(depth)}${']'.repeat(depth)}}]`;
      return () => () => senml.serialize(senml.parse(json, { limits: { depth: Infinity } }));
    },
  ],
};

function encoding(xml) {
  const bytes = Buffer.from(xml);
  return () => () => encode(bytes);
}

/** By name: the larger size, the arguments, and the input for a size. */
const COMMANDS = {
  'records, encode --compact': [
    1.5e6,
    ['encode', '--compact'],
    (count) => {
      const record = (index) => ({
        n: `urn:dev:mac:0024befffe80:s${index % 8}`,
        t: 17e8 + index,
        v: index % 997,
      });
      return JSON.stringify(Array.from({ length: count }, (_, index) => record(index)));
    },
  ],
  'elements, decode --indent': [
    3e6,
    ['decode', '--schemaless', '--indent'],
    (count) => encode(`<r>${'<item><v>12345</v></item>'.repeat(count)}</r>`),
  ],
};

/** CPU milliseconds for one run, as the mean of some. A LimitError is a proper end too. */
async function time(job, runs) {
  const works = Array.from({ length: runs }, job);
  const start = process.cpuUsage();
  let limit;
  while (works.length > 0) {
    try {
      await works.pop()();
    } catch (error) {
      if (!(error instanceof LimitError)) throw error;
      limit = error.limit;
    }
  }
  const { user, system } = process.cpuUsage(start);
  return { time: (user + system) / 1000 / runs, limit };
}

/** The best round of each size. They take turns, so that both run on code that is as warm. */
async function measureHere(name) {
  const [size, jobFor] = LIBRARY[name];
  const jobs = [jobFor(size / 10), jobFor(size)];
  const rounds = [[], []];
  for (let spent = 0; rounds[1].length < 12 && spent < 1500; spent += rounds[1].at(-1).time) {
    rounds[0].push(await time(jobs[0], size > 1e6 ? 1 : 10));
    rounds[1].push(await time(jobs[1], 1));
  }
  const { maxRSS } = process.resourceUsage();
  return rounds.map((results) => ({ ...results.sort((a, b) => a.time - b.time)[0], maxRSS }));
}

function measureLibrary(name) {
  const args = [HEAP, '--single-threaded', fileURLToPath(import.meta.url), '--child', name];
  const { status, stdout } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  return status === 0 ? JSON.parse(stdout) : [undefined, undefined];
}

function measureCommand(name, size) {
  const [, command, input] = COMMANDS[name];
  const cwd = mkdtempSync(join(tmpdir(), 'exiguous-bench-'));
  try {
    writeFileSync(join(cwd, 'in'), input(size));
    const args = [HEAP, '--import', REPORT_USAGE, EXI, ...command, 'in', '-o', 'out'];
    const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd, encoding: 'utf8' });
    const limit = /the (\w+) limit/.exec(stderr)?.[1];
    if (status !== 0 && !(status === 1 && limit)) return undefined;
    const { userCPUTime, systemCPUTime, maxRSS } = JSON.parse(stdout);
    return { time: (userCPUTime + systemCPUTime) / 1000, limit, maxRSS };
  } finally {
    rmSync(cwd, { recursive: true });
  }
}

function report(part = '') {
  const row = (name, ...cells) =>
    console.log(name.padEnd(58) + cells.map((cell) => cell.padStart(12)).join(''));
  row('CPU time', 'a tenth, ms', 'whole, ms', 'growth', 'peak, MB');
  for (const [name, [size]] of Object.entries({ ...LIBRARY, ...COMMANDS })) {
    if (!name.includes(part)) continue;
    const results =
      name in LIBRARY
        ? measureLibrary(name)
        : [size / 10, size].map((each) => measureCommand(name, each));
    const [small, large] = results;
    const growth = large?.time / small?.time;
    if (!(growth <= MAX_GROWTH)) process.exitCode = 1;
    row(
      `${size.toLocaleString('en')} ${name}`,
      ...results.map((result) => (result ? result.time.toFixed(1) : 'crashed')),
      growth.toFixed(1),
      ((large?.maxRSS * 1024) / 1e6).toFixed(0),
      large?.limit ? `  refused by the limit ${large.limit}` : '',
    );
  }
}

const [first, name] = process.argv.slice(2);
if (first !== '--child') report(first);
else console.log(JSON.stringify(await measureHere(name)));
