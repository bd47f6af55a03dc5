/** The XSD of a template's frames. `shape.ts` says why its meaning can never change. */
import type { ChangingField, ChoiceField, Field, Range, TextField } from '../template/template.js';
import { ELEMENTS, NAMES, type Form, type Group, type RepeatShape, type Shape } from './shape.js';

/** Text is a list of these codes. A string would need a string table on the device, and 8 bits each. */
export const PRINTABLE: Range = { min: 0x20, max: 0x7e };

const ANY_NUMBER = { minOccurs: 0, maxOccurs: 'unbounded' };

/** Lines of XML. */
type Markup = string[];

function node(name: string, attributes: object = {}, ...children: Markup[]): Markup {
  const escape = (value: unknown) => `${value}`.replace(/[&<"]/g, (c) => `&#${c.charCodeAt(0)};`);
  const pairs = Object.entries(attributes).map(([key, value]) => ` ${key}="${escape(value)}"`);
  const start = `<xs:${name}${pairs.join('')}`;
  const inner = children.flat().map((line) => `  ${line}`);
  return inner.length === 0 ? [`${start}/>`] : [`${start}>`, ...inner, `</xs:${name}>`];
}

/** The choices themselves if they are distinct and XML can hold them, and else their indexes. */
export function enumerationOf({ choices }: ChoiceField): string[] {
  const isUsable =
    new Set(choices).size === choices.length && !/[\p{Cc}\ufffe\uffff]/u.test(choices.join(''));
  return isUsable ? choices : choices.map((_, index) => `${index}`);
}

export function lengthsOf({ length, isFixed }: TextField): Range {
  return { min: isFixed ? length : 0, max: length };
}

function restriction(base: string | Markup, facets: [facet: string, value: unknown][]): Markup {
  const own = facets.map(([facet, value]) => node(facet, { value }));
  const step =
    typeof base === 'string'
      ? node('restriction', { base: `xs:${base}` }, ...own)
      : node('restriction', {}, base, ...own);
  return node('simpleType', {}, step);
}

function integer({ min, max }: Range): Markup {
  return restriction('integer', Object.entries({ minInclusive: min, maxInclusive: max }));
}

function attribute(field: Field): Markup {
  const head = { name: NAMES.attribute(field), use: 'required' };
  switch (field.kind) {
    case 'boolean':
      return node('attribute', { ...head, type: 'xs:boolean' });
    case 'number':
      return node('attribute', head, integer(field));
    case 'choice': {
      const values = enumerationOf(field).map((value): [string, string] => ['enumeration', value]);
      return node('attribute', head, restriction('string', values));
    }
    default: {
      const { min, max } = lengthsOf(field);
      const codes = node('simpleType', {}, node('list', {}, integer(PRINTABLE)));
      const facets = Object.entries({ minLength: min, maxLength: max });
      return node(
        'attribute',
        head,
        restriction(field.kind === 'data' ? 'hexBinary' : codes, facets),
      );
    }
  }
}

function complexType(head: object, fields: Field[], children: Markup[]): Markup {
  const content = children.length > 0 ? node('sequence', {}, ...children) : [];
  return node('complexType', head, content, ...fields.map(attribute));
}

/** The type is anonymous: xs:long itself has subtypes, so strict EXI would spend a bit on xsi:type. */
const anyInteger = (name: string) => node('element', { name }, restriction('long', []));

const usual = (field: ChangingField) =>
  node('element', { name: NAMES.usual(field) }, integer(field.change));

/** In each choice of two, the order makes the event code a bit that says "unusual" or "present". */
const CHANGES = {
  first: (field: ChangingField) => anyInteger(field.name),
  step: usual,
  round: (field: ChangingField) =>
    node('choice', {}, usual(field), anyInteger(NAMES.unusual(field))),
};

function formType(
  head: object,
  form: Form,
  kind: keyof typeof CHANGES,
  rest: Markup[] = [],
): Markup {
  const typeOf = (head: object, { plain, changing }: Group, rest: Markup[] = []) =>
    complexType(head, plain, [...changing.map(CHANGES[kind]), ...rest]);
  const [own, ...flagged] = form;
  const choices = flagged.map((group) =>
    node(
      'choice',
      {},
      node('element', { name: NAMES.absent(group.flag!) }, complexType({}, [], [])),
      node('element', { name: group.flag!.name }, typeOf({}, group)),
    ),
  );
  return typeOf(head, own, [...choices, ...rest]);
}

function stepType({ repeat }: RepeatShape): string {
  return `${repeat.name}.${ELEMENTS.step}`;
}

/** Counts are left unbounded: a bound would change the event codes of the last round. */
function repeatElement(shape: RepeatShape): Markup {
  const { repeat, form, hasSteps } = shape;
  const steps = hasSteps
    ? [node('element', { name: ELEMENTS.step, type: stepType(shape), ...ANY_NUMBER })]
    : [];
  const first = node('element', { name: ELEMENTS.first }, formType({}, form, 'first', steps));
  const rounds = node(
    'element',
    { name: ELEMENTS.round, ...ANY_NUMBER },
    formType({}, form, 'round', steps),
  );
  const content = hasSteps
    ? node('sequence', { minOccurs: 0 }, first, rounds)
    : node('sequence', {}, rounds);
  return node('element', { name: repeat.name }, node('complexType', {}, content));
}

export function renderXsd({ form, repeats }: Shape, id: string): string {
  const stepTypes = repeats.map((shape) =>
    shape.hasSteps ? formType({ name: stepType(shape) }, shape.form, 'step') : [],
  );
  const root = node(
    'element',
    { name: ELEMENTS.frame },
    formType({}, form, 'first', repeats.map(repeatElement)),
  );
  const lines = [
    '<?xml version="1.0" encoding="UTF-8"?>',
    `<!-- Derived from a SenML template. Its frames are strict EXI with the schemaId "${id}". -->`,
    ...node('schema', { 'xmlns:xs': 'http://www.w3.org/2001/XMLSchema' }, root, ...stepTypes),
  ];
  return `${lines.join('\n')}\n`;
}
