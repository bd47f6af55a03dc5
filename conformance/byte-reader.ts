/** The byte reader against saxes, on every document of the W3C suites and under its options. */
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { compareBytes, compareEvents } from '../test/xml/differential.js';
import { readJsonLines, sharedPath, type Suite } from './suite.js';
import { optionsOf, readW3cCases, type W3cCase } from './support/w3c.js';

function compare(w3cCase: W3cCase): void {
  const source = sharedPath('w3c', w3cCase.xml);
  const chunks = [readFileSync(source)];
  const externalEntities = (systemId: string) => readFileSync(join(dirname(source), systemId));
  compareEvents(chunks, { fragment: w3cCase.options.fragment, externalEntities });
  compareBytes(chunks, { ...optionsOf(w3cCase), externalEntities });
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
  name: 'Byte reader against saxes',
  cases: () => [...w3cCases()].map((each) => ({ ...each, run: () => compare(each) })),
};

export default suite;
