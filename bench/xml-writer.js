/** Why decoding has a writer of its own: the same events through it and through xmlbuilder2. */

import assert from 'node:assert/strict';
import { SaxesParser } from 'saxes';
import { create, createCB } from 'xmlbuilder2';
import { XmlReader } from '../dist/xml/reader.js';
import { XmlWriter } from '../dist/xml/writer.js';

const ITEMS = 20_000;
const ROUNDS = 7;

function sampleDocument() {
  const items = Array.from(
    { length: ITEMS },
    (_, n) =>
      `<item id="i${n}" unit="kg"><name>Part ${n % 977}</name><price>${n % 500}.25</price></item>`,
  );
  return `<order>${items.join('')}</order>`;
}

/** Each is a start tag, a text, or null for an end tag. */
function eventsOf(xml) {
  const events = [];
  const add = (event = null) => events.push(event);
  const reader = new XmlReader({ startElement: add, characters: add, endElement: add });
  reader.write(xml);
  return events;
}

function withOwnWriter(events) {
  const writer = new XmlWriter();
  for (const event of events) {
    if (event === null) writer.endElement();
    else if (typeof event === 'string') writer.characters(event);
    else writer.startElement(event);
  }
  return writer.take();
}

function build(root, events) {
  let node = root;
  for (const event of events) {
    if (event === null) node = node.up();
    else if (typeof event === 'string') node.txt(event);
    else {
      node = node.ele(event.local);
      for (const { local, value } of event.attributes) node.att(local, value);
    }
  }
  return root;
}

function withCallbacks(events) {
  let xml = '';
  build(createCB({ data: (text) => (xml += text) }), events).end();
  return xml;
}

function parseWithSaxes(xml) {
  const parser = new SaxesParser({ xmlns: true });
  for (const event of ['opentag', 'text', 'closetag']) parser.on(event, () => {});
  parser.write(xml).close();
}

const xml = sampleDocument();
const events = eventsOf(xml);
const writers = {
  XmlWriter: () => withOwnWriter(events),
  'xmlbuilder2, callbacks': () => withCallbacks(events),
  'xmlbuilder2, DOM': () => build(create(), events).end({ headless: true }),
};
for (const write of Object.values(writers)) assert.equal(write(), xml);

const contenders = Object.entries({ 'saxes, parsing': () => parseWithSaxes(xml), ...writers });
const times = contenders.map(() => []);
for (let round = 0; round < ROUNDS; round++) {
  for (const [index, [, run]] of contenders.entries()) {
    const start = performance.now();
    run();
    times[index].push(performance.now() - start);
  }
}
const medians = times.map((rounds) => rounds.sort((a, b) => a - b)[ROUNDS >> 1]);
console.log(`${(xml.length / 1e6).toFixed(1)} MB of XML, median of ${ROUNDS} interleaved rounds`);
for (const [index, [name]] of contenders.entries()) {
  const ratio = (medians[index] / medians[0]).toFixed(2);
  console.log(
    `${name.padEnd(24)}${medians[index].toFixed(1).padStart(8)} ms  ${ratio} times saxes`,
  );
}
