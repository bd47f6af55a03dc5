import { XmlReader } from '../../src/xml/reader.js';
import { XmlWriter } from '../../src/xml/writer.js';

const METHODS = [
  'startElement',
  'endElement',
  'characters',
  'comment',
  'processingInstruction',
  'doctype',
  'entityReference',
  'endDocument',
];

/** The events of `input`, or of a list of its chunks, as `[method, ...arguments]`; text is merged. */
export function read(input, options = {}) {
  const events = [];
  const record = (method, ...args) => {
    if (method === 'characters' && events.at(-1)?.[0] === method) events.at(-1)[1] += args[0];
    else events.push([method, ...args]);
  };
  const handler = Object.fromEntries(METHODS.map((name) => [name, record.bind(null, name)]));
  const reader = new XmlReader(handler, options);
  for (const chunk of Array.isArray(input) ? input : [input]) reader.write(chunk);
  reader.end();
  return events;
}

export function write(events, options = {}) {
  const writer = new XmlWriter(options);
  for (const [method, ...args] of events) writer[method](...args);
  return writer.take();
}

/** The document as the writer spells it, without its DOCTYPE. */
export function rewrite(input, options = {}) {
  return write(read(input, options).filter(([method]) => method !== 'doctype'));
}
