/** Holds the fast paths to the general ones, and makes documents to do it with. */
import assert from 'node:assert/strict';
import { ExiguousError } from '../../src/common/errors.js';
import { DocumentDecoder } from '../../src/document/decode.js';
import { DEFLATE } from '../../src/exi/compression/deflate.js';
import { EventEncoder } from '../../src/exi/encoder/event-encoder.js';
import { XmlReader } from '../../src/xml/reader.js';
import { outcome } from '../fuzz/mutate.js';

const describe = ({ uri, prefix, local }) => `{${uri}}${prefix}:${local}`;

/** All that a handler can learn from reading `chunks`, as text. */
function transcript(chunks, options) {
  let text = '';
  const note = (event) => (text += `${reader.place.line}:${reader.place.column} ${event}\n`);
  const handler = {
    startElement(tag) {
      note(`start ${describe(tag)}`);
      for (const { prefix, uri } of tag.namespaces) text += `\0xmlns ${prefix}=${uri}`;
      for (const each of tag.attributes) {
        text += `\0${describe(each)}=${each.value}\0${each.typeName && describe(each.typeName)}`;
      }
    },
    endElement: () => note('end'),
    characters: (characters) => note(`text ${characters}`),
    comment: (comment) => note(`comment ${comment}`),
    processingInstruction: (target, data) => note(`instruction ${target}\0${data}`),
    doctype: (doctype) => note(JSON.stringify(doctype)),
    entityReference: (name) => note(`reference ${name}`),
    endDocument: () => (text += 'done'),
  };
  const reader = new XmlReader(handler, options);
  const error = readAll(reader, chunks);
  return { text: text + error, usedSaxes: reader.usesSaxes };
}

/** The EXI bytes as text, which also depend on the spans and white space that the reader gives. */
function encoded(chunks, { saxesOnly, externalEntities, ...options }) {
  const encoder = new EventEncoder(options, DEFLATE);
  const { fragment, limits, preserve } = encoder.settings;
  const reader = new XmlReader(encoder, {
    ...{ fragment, limits, saxesOnly, externalEntities },
    keepEntityReferences: preserve.dtd,
  });
  const error = readAll(reader, chunks);
  return { text: Buffer.from(encoder.take()).toString('hex') + error, usedSaxes: reader.usesSaxes };
}

/** Returns the error as text, if there is one. */
function readAll(reader, chunks) {
  try {
    for (const chunk of chunks) reader.write(chunk);
    reader.end();
    return '';
  } catch (error) {
    if (!(error instanceof ExiguousError)) throw error;
    return `\0error ${error.code}: ${error.message}`;
  }
}

export const compareEvents = (chunks, options = {}) => compare(transcript, chunks, options);
export const compareBytes = (chunks, options = {}) => compare(encoded, chunks, options);

/** Holds the byte reader to saxes. Returns whether it read all of the input. */
function compare(read, chunks, options) {
  const fast = read(chunks, options);
  const { text } = read(chunks, { ...options, saxesOnly: true });
  if (fast.text === text) return !fast.usedSaxes;
  // Of two faults, saxes may meet one in a tag that the byte reader has yet to finish.
  const [before, wrongBytes] = fast.text.split('\0error invalid-encoding: ');
  if (wrongBytes && text.startsWith(before) && text.includes('\0error ')) {
    return false;
  }
  const [input, ours, theirs] = [chunks, fast.text, text].map((each) =>
    JSON.stringify(each).slice(-600),
  );
  throw new Error(`for ${input} the byte reader gives ${ours}, and saxes ${theirs}`);
}

const XSI = 'http://www.w3.org/2001/XMLSchema-instance';
const NAMES = 'a b ab abc abcd abcde abcdefgh a.b-1 _ p:a p:abc q:a é a€ 𐀀 p:é'.split(' ');
const ATTRIBUTES = [...NAMES, 'xmlns', 'xmlns:p', 'xmlns:q', 'xml:lang', 'xml:space', 'q:type'];
const SPACES = [' ', ' ', ' ', '\n', '\r\n', '\t', '\r', '\r\n  '];
const TEXTS = [
  ...SPACES,
  ...'x|1.5|p:t|some words|>|]|]]|-|?|é|€|😀|\ufffd|\uf000|\x7f|\x85|\u2028|\ufeff'.split('|'),
  ...'&amp; &lt; &quot; &#65; &#x1F600; &#13; &#10; &#9;'.split(' '),
];
const HEADS = [
  ...['', '', '', '\ufeff', '\r\n', '<?xml version="1.0"?>', '<?xml version = "1.0"?>'],
  `<?xml version='1.1' encoding="utf-8" standalone='yes' ?>\r\n`,
];
/** What damage puts in, besides the above. */
const FAULTS = [
  ...'< > / = " \' & ; : ! <! <? ?> -- --> ]]> </ /> 1 × \0 \x01 \x0b \ud800 \udc00'.split(' '),
  ...'\ufffe \uffff &e; &#0; &#xD800; &#X41; &#1114112; &; <a> </a> <b/> <?xml?> <?XmL'.split(' '),
  ...['<![CDATA[', '<?xml version="1.0"?>', '<!DOCTYPE a [<!ENTITY e "<b/>">]>', ...TEXTS],
];

/** A short document of every kind of markup, as a rule well-formed. `random(n)` is below n. */
export function randomXml(random) {
  const pick = (items) => items[random(items.length)];
  const some = (most, make) => {
    let text = '';
    for (let count = random(most + 1); count > 0; count--) text += make();
    return text;
  };
  const text = () => some(2, () => pick(TEXTS));
  const space = () => (random(6) === 0 ? pick(SPACES) : '');
  const misc = () =>
    random(2) ? `<!--${text()}-->` : `<?${pick(NAMES)}${random(4) ? ` ${text()}` : ''}?>`;
  const attribute = () => {
    const [quote, other] = random(3) ? `"'` : `'"`;
    const name = pick(ATTRIBUTES);
    const value = name === 'xml:space' ? 'preserve' : text() + (random(8) ? '' : other);
    return `${pick(SPACES)}${name}${space()}=${space()}${quote}${value}${quote}`;
  };
  const element = (depth, declarations = '') => {
    const name = pick(NAMES);
    const start = `<${name}${declarations}${some(2, attribute)}${space()}`;
    if (random(4) === 0) return `${start}/>`;
    const child = () => {
      const kind = random(8);
      if (kind < 2) return kind ? misc() : `<![CDATA[${text()}]]>`;
      return kind < 5 && depth < 2 ? element(depth + 1) : text();
    };
    return `${start}>${some(3, child)}</${name}${space()}>`;
  };
  const root = element(0, ` xmlns:p="u" xmlns:q="${random(8) ? pick('uv') : XSI}"`);
  const outside = () => (random(4) ? space() : misc());
  return pick(HEADS) + outside() + root + outside();
}

export function damage(xml, random) {
  const at = random(xml.length + 1);
  const inserted = random(4) ? FAULTS[random(FAULTS.length)] : '';
  return xml.slice(0, at) + inserted + (random(16) ? xml.slice(at + random(3)) : '');
}

export function split(input, random) {
  const chunks = [];
  for (let at = 0; at < input.length;) chunks.push(input.slice(at, (at += 1 + random(60))));
  return chunks;
}

/** Holds the direct output to the XML writer. Returns whether it wrote the result. */
export function compareDecoders(bytes, options) {
  const [whole, chunked] = [new DocumentDecoder(options), new DocumentDecoder(options)];
  const fast = outcome(() => whole.end(bytes));
  if (whole.whole === undefined) return false;
  assert.deepEqual(
    fast,
    outcome(() => chunked.write(bytes) + chunked.end(new Uint8Array())),
  );
  return true;
}
