import { quote, SchemaError } from '../../common/errors.js';
import { cached } from '../../common/collections.js';
import { describe, invalid, needsVersion11, type XsdNode } from './xsd-node.js';

const FACETS =
  'minExclusive|minInclusive|maxExclusive|maxInclusive|totalDigits|fractionDigits|length|minLength|maxLength|enumeration|whiteSpace|pattern';
const PARTICLE = 'group|all|choice|sequence';
const ATTRIBUTES = 'attribute|attributeGroup* anyAttribute';
const DEFINITIONS = 'simpleType|complexType|group|attributeGroup';
const OCCURS = 'minOccurs maxOccurs';
const ELEMENT = 'name type default fixed nillable block';
const ELEMENT_CONTENT = 'simpleType|complexType unique|key|keyref*';
const COMPLEX_CONTENT = `simpleContent|complexContent|${PARTICLE} ${ATTRIBUTES}`;

/**
 * For each element of XSD 1.0, or `parent/element` where the place matters: its attributes, then
 * its children in order. Each child is optional, and one marked `*` may repeat.
 */
const SYNTAX: Record<string, [attributes: string, content?: string]> = {
  schema: [
    'targetNamespace version elementFormDefault attributeFormDefault blockDefault finalDefault',
    `include|import|redefine|${DEFINITIONS}|element|attribute|notation*`,
  ],
  include: ['schemaLocation'],
  import: ['schemaLocation namespace'],
  redefine: ['schemaLocation', `${DEFINITIONS}*`],
  notation: ['name public system'],
  'schema/element': [`${ELEMENT} substitutionGroup abstract final`, ELEMENT_CONTENT],
  element: [`${ELEMENT} ref form ${OCCURS}`, ELEMENT_CONTENT],
  'schema/attribute': ['name type default fixed', 'simpleType'],
  attribute: ['name type default fixed ref use form', 'simpleType'],
  'schema/group': ['name', 'all|choice|sequence'],
  group: [`ref ${OCCURS}`],
  'schema/attributeGroup': ['name', ATTRIBUTES],
  attributeGroup: ['ref'],
  'schema/complexType': ['name mixed abstract block final', COMPLEX_CONTENT],
  complexType: ['mixed', COMPLEX_CONTENT],
  simpleContent: ['', 'restriction|extension'],
  complexContent: ['mixed', 'restriction|extension'],
  'simpleContent/restriction': ['base', `simpleType ${FACETS}* ${ATTRIBUTES}`],
  'simpleContent/extension': ['base', ATTRIBUTES],
  'complexContent/restriction': ['base', `${PARTICLE} ${ATTRIBUTES}`],
  'complexContent/extension': ['base', `${PARTICLE} ${ATTRIBUTES}`],
  all: [OCCURS, 'element*'],
  choice: [OCCURS, 'element|group|choice|sequence|any*'],
  sequence: [OCCURS, 'element|group|choice|sequence|any*'],
  any: [`namespace processContents ${OCCURS}`],
  anyAttribute: ['namespace processContents'],
  'schema/simpleType': ['name final', 'restriction|list|union'],
  simpleType: ['', 'restriction|list|union'],
  restriction: ['base', `simpleType ${FACETS}*`],
  list: ['itemType', 'simpleType'],
  union: ['memberTypes', 'simpleType*'],
  unique: ['name', 'selector field*'],
  key: ['name', 'selector field*'],
  keyref: ['name refer', 'selector field*'],
  selector: ['xpath'],
  field: ['xpath'],
  facet: ['value fixed'],
};

const ELEMENTS_11 =
  'assert assertion alternative openContent defaultOpenContent override explicitTimezone all/any all/group';
const ATTRIBUTES_11 =
  'defaultAttributes defaultAttributesApply xpathDefaultNamespace notNamespace notQName inheritable targetNamespace';

export function isFacet(tag: string): boolean {
  return FACETS.split('|').includes(tag);
}

interface Rule {
  attributes: string[];
  slots: { tags: string[]; repeats: boolean }[];
}

const rules = new Map<string, Rule>();

function ruleFor({ tag, parent }: XsdNode): Rule {
  const key = `${parent?.tag === 'redefine' ? 'schema' : parent?.tag}/${tag}`;
  return cached(rules, key, () => {
    const [attributes, content = ''] = SYNTAX[key] ?? SYNTAX[tag] ?? SYNTAX.facet;
    const slots = content.split(' ').map((slot) => ({
      tags: slot.replace('*', '').split('|'),
      repeats: slot.endsWith('*'),
    }));
    return { attributes: ['id', ...attributes.split(' ')], slots };
  });
}

function unknown(node: XsdNode, reason: string): SchemaError {
  return new SchemaError('unsupported-construct', reason, node);
}

/** Checks an element before it joins its parent, so that nothing misspelt or misplaced is ignored. */
export function checkSyntax(node: XsdNode): void {
  if (node.parent) checkPlace(node, node.parent);
  const { attributes } = ruleFor(node);
  for (const name of node.attributes.keys()) {
    if (attributes.includes(name)) continue;
    const construct = `the attribute ${quote(name)} on ${describe(node)}`;
    if (ATTRIBUTES_11.split(' ').includes(name)) throw needsVersion11(node, construct);
    throw unknown(node, `${construct} is not allowed here; XSD 1.0 has ${attributes.join(', ')}`);
  }
}

function checkPlace(node: XsdNode, parent: XsdNode): void {
  const { slots } = ruleFor(parent);
  const slotOf = ({ tag }: XsdNode) => slots.findIndex(({ tags }) => tags.includes(tag));
  const slot = slotOf(node);
  if (slot < 0) {
    const construct = `${quote(`xs:${node.tag}`)} in ${describe(parent)}`;
    const newer = ELEMENTS_11.split(' ');
    if (newer.includes(node.tag) || newer.includes(`${parent.tag}/${node.tag}`)) {
      throw needsVersion11(node, construct);
    }
    throw unknown(node, `${construct} is not allowed by XSD 1.0`);
  }
  const previous = parent.children.at(-1);
  if (!previous) return;
  const standsAlone = previous.tag === 'simpleContent' || previous.tag === 'complexContent';
  if (standsAlone || slot < slotOf(previous) + (slots[slot].repeats ? 0 : 1)) {
    throw invalid(node, `xs:${node.tag} cannot follow xs:${previous.tag} in ${describe(parent)}`);
  }
}
