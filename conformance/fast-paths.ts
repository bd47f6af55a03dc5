/** The fast paths against the general ones, on every document of the W3C suites and under its options. */
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { encode } from '../src/document/encode.js';
import { compareBytes, compareDecoders, compareEvents } from '../test/xml/differential.js';
import { readJsonLines, sharedPath, type Suite } from './suite.js';
import { optionsOf, readW3cCases, type W3cCase } from './support/w3c.js';

function compare(w3cCase: W3cCase): void {
  const source = sharedPath('w3c', w3cCase.xml);
  const chunks = [readFileSync(source)];
  const externalEntities = (systemId: string) => readFileSync(join(dirname(source), systemId));
  compareEvents(chunks, { fragment: w3cCase.options.fragment, externalEntities });
  compareBytes(chunks, { ...optionsOf(w3cCase), externalEntities });
  const streams = w3cCase.streams?.map(({ base64 }) => Buffer.from(base64, 'base64'));
  for (const stream of streams ?? [encode(chunks[0], optionsOf(w3cCase))]) {
    compareDecoders(stream, optionsOf(w3cCase));
  }
}

function* w3cCases(): Iterable<W3cCase> {
  yield* [...readW3cCases('interop.jsonl'), ...readW3cCases('canonical.jsonl')];
  for (const document of readJsonLines<W3cCase>(sharedPath('w3c', 'documents.jsonl'))) {
    const common = { ...document, group: 'documents', options: {} };
    yield { ...common, id: document.xml };
    yield { ...common, id: `${document.xml} without a schema`, schema: null };
  }
}

const suite: Suite = {
  name: 'Fast paths',
  cases: () => [...w3cCases()].map((each) => ({ ...each, run: () => compare(each) })),
};

export default suite;
