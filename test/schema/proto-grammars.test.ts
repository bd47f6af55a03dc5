/** The compiler counts occurrences. Here section 8.5.4 is followed to the letter, with copies. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { grammarsOf } from '../../src/exi/grammar/schema-grammars.js';
import { resolveOptions } from '../../src/exi/options.js';
import { schemaOf } from '../exi/support.js';

const occurs = fc.constantFrom(
  ...[[1, 1], [1, 1], [0, 1], [0, 2], [2, 2], [1, 3], [2, 3], [0, null], [1, null], [2, null]], // prettier-ignore
);
const element = fc.record({ occurs, name: fc.constantFrom(...'abcde') });
const groupOf = (particle) =>
  fc.record({
    occurs,
    compositor: fc.constantFrom('sequence', 'choice'),
    particles: fc.array(particle, { maxLength: 3 }),
  });
const nested = (depth) => groupOf(depth === 0 ? element : fc.oneof(element, nested(depth - 1)));

function toXsd({ occurs: [min, max], name, compositor, particles }) {
  const counts = `minOccurs="${min}" maxOccurs="${max ?? 'unbounded'}"`;
  if (name) return `<xs:element name="${name}" ${counts}/>`;
  return `<xs:${compositor} ${counts}>${particles.map(toXsd).join('')}</xs:${compositor}>`;
}

const END = { name: 'EE', order: '~' };

/** A non-terminal is a list of other non-terminals and of `{ name, order, next }`. */
function termGrammar({ name, compositor, particles }, order, next) {
  if (name) return [{ name, order, next }];
  const member = (after, each, index) => particleGrammar(each, order + index, after);
  if (compositor === 'sequence' || particles.length === 0)
    return particles.reduceRight(member, next);
  return particles.map((each, index) => member(next, each, index));
}

/** Section 8.5.4.1.5, built from the last copy to the first. */
function particleGrammar(particle, order, next) {
  const [min, max] = particle.occurs;
  let start = [next];
  if (max === null) start.push(termGrammar(particle, order, start));
  for (let copy = min; copy < (max ?? 0); copy++)
    start = [termGrammar(particle, order, start), start];
  for (let copy = 0; copy < min; copy++) start = termGrammar(particle, order, start);
  return start;
}

/** Sections 8.5.4.2 and 8.5.4.3: each terminal in event-code order, with all that follows it. */
function normalize(nonTerminal) {
  const reached = new Set([nonTerminal]);
  for (const item of reached) if (Array.isArray(item)) item.forEach((each) => reached.add(each));
  const terminals = [...reached].filter((item) => !Array.isArray(item));
  const productions = new Map();
  for (const { name, next } of terminals.sort((a, b) => (a.order < b.order ? -1 : 1))) {
    productions.set(name, [...(productions.get(name) ?? []), next]);
  }
  return productions;
}

test('any content model has the productions of its normalised proto-grammar', () => {
  const walks = fc.array(fc.nat(), { minLength: 25, maxLength: 25 });
  const property = fc.property(nested(2), walks, (model, walk) => {
    const schema = schemaOf(
      `<xs:element name="r"><xs:complexType>${toXsd(model)}</xs:complexType></xs:element>`,
    );
    const { document } = grammarsOf(schema.data, resolveOptions({ schema, strict: true }));
    let state = document.element('', 'r').start;
    let nonTerminal = particleGrammar(model, '', [END]);
    for (const choice of walk) {
      const expected = normalize(nonTerminal);
      const names = state.productions().map(({ name }) => name?.local ?? END.name);
      expect(names).toEqual([...expected.keys()]);
      const elements = names.filter((name) => name !== END.name);
      if (elements.length === 0) return;
      const name = elements[choice % elements.length];
      state = state.element('', name).next;
      nonTerminal = expected.get(name);
    }
  });
  fc.assert(property, { seed: 854, numRuns: 1000 });
});
