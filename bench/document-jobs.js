/** A child process that does one job on the inputs it is sent, and times it whenever it is asked. */
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { SaxesParser } from 'saxes';
import { compileSchema, decode, encode } from '../dist/index.js';
import { loadSchema } from '../dist/node.js';
import { ledger, LEDGER_XSD } from './generated-document.js';

const nothing = () => {};

/** Saxes gets a string, has no namespaces to resolve, and its handlers do nothing. */
const JOBS = {
  saxes({ text }) {
    const parser = new SaxesParser();
    for (const event of ['opentag', 'text', 'closetag']) parser.on(event, nothing);
    parser.write(text).close();
  },
  encode: ({ xml, options }) => encode(xml, options),
  decode: ({ exi, options }) => decode(exi, options),
};

const job = process.argv[2];

function prepare({ file, schema, ledgerBytes, hasSchema }) {
  const xml = file ? readFileSync(file) : Buffer.from(ledger(ledgerBytes));
  // Our use of saxes would slow down its own runs, so its process calls nothing of ours.
  if (job === 'saxes') return { xml, text: xml.toString() };
  const options = {};
  if (hasSchema) options.schema = file ? loadSchema(schema) : compileSchema(LEDGER_XSD);
  const exi = encode(xml, options);
  assert.deepEqual(encode(decode(exi, options), options), exi);
  return { xml, options, exi };
}

/** Milliseconds for one call: by the clock, or in CPU time if other programs made that less. */
function time(input, milliseconds) {
  const [start, startCpu] = [performance.now(), process.cpuUsage()];
  let elapsed = 0;
  let calls = 0;
  for (; elapsed < milliseconds; calls++) {
    JOBS[job](input);
    const { user, system } = process.cpuUsage(startCpu);
    elapsed = Math.min(performance.now() - start, (user + system) / 1000);
  }
  return elapsed / calls;
}

process.once('message', (descriptions) => {
  const inputs = descriptions.map(prepare);
  process.on('message', ({ index, milliseconds }) =>
    process.send(time(inputs[index], milliseconds)),
  );
  process.send(inputs.map(({ xml }) => xml.length));
});
