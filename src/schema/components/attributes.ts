import { quote, SchemaError } from '../../common/errors.js';
import { joinName } from '../../exi/grammar/names.js';
import type { AttributeData, ExpandedName } from '../../exi/grammar/schema-data.js';
import {
  child,
  children,
  documentationOf,
  oneOf,
  requiredToken,
  valueConstraintOf,
  type XsdNode,
} from '../documents/xsd-node.js';
import {
  namespaceOf,
  requireSimple,
  type AttributeSet,
  type AttributeUse,
  type Compilation,
} from './compilation.js';
import { intersect, readWildcard, unite, type Wildcard } from './wildcards.js';

/** About what one attribute use or listed namespace takes in a saved schema, beside its name. */
const ENTRY_SIZE = 24;

/** What `use`, a reference to the declaration, says of the value and its meaning comes first. */
export function attributeData(
  compilation: Compilation,
  declaration: XsdNode,
  use = declaration,
): AttributeData {
  const type = compilation.typeOf(declaration, 'type') ?? 'anySimpleType';
  const data = {
    name: compilation.declareName(declaration),
    type: compilation.referenceTo(requireSimple(type, declaration)),
    ...valueConstraintOf(declaration),
    ...valueConstraintOf(use),
    ...documentationOf(declaration),
    ...documentationOf(use),
  };
  if (use !== declaration) compilation.budget.countExpansion(sizeOfTexts(data), use);
  return data;
}

export function attributeGroupsOf({ definitions }: Compilation, holder: XsdNode): XsdNode[] {
  return children(holder, 'attributeGroup').map((ref) => definitions.find('attributeGroup', ref));
}

/** The attributes of `holder` and its attribute groups (XSD 1.0 part 1, section 3.4.2). */
export function readAttributes(compilation: Compilation, holder: XsdNode): AttributeSet {
  const local = child(holder, 'anyAttribute');
  const set: AttributeSet = { uses: new Map(), wildcard: local && readWildcard(local) };
  for (const node of children(holder, 'attribute')) {
    const use = readUse(node);
    if (use === 'prohibited') continue;
    const declaration = compilation.declarationOf(node);
    const data = attributeData(compilation, declaration, node);
    if (use === 'required') data.required = true;
    addUse(set, { declaration, data }, node);
  }
  for (const node of attributeGroupsOf(compilation, holder)) {
    const group = builtAttributes(compilation, node, holder);
    for (const use of group.uses.values()) addUse(set, use, holder);
    compilation.budget.countExpansion(sizeOf(set.wildcard?.namespaces ?? []), holder);
    set.wildcard = combine(set.wildcard, group.wildcard, intersect);
  }
  return set;
}

/** The attributes of a group or type that is already built, counted as a copy for `user`. */
export function builtAttributes(
  compilation: Compilation,
  source: XsdNode,
  user: XsdNode,
): AttributeSet {
  const set = compilation.attributeSets.get(source) ?? { uses: new Map(), wildcard: undefined };
  let size = sizeOf(set.uses.keys()) + sizeOf(set.wildcard?.namespaces ?? []);
  for (const { data } of set.uses.values()) size += sizeOfTexts(data);
  compilation.budget.countExpansion(size, user);
  return set;
}

/** Adds to `own` what an xs:extension or xs:restriction inherits. */
export function inheritAttributes(
  compilation: Compilation,
  derivation: XsdNode,
  own: AttributeSet,
  base: AttributeSet,
): void {
  if (derivation.tag === 'extension') {
    for (const use of base.uses.values()) addUse(own, use, derivation);
    own.wildcard = combine(own.wildcard, base.wildcard, unite);
    return;
  }
  const prohibited = new Set<ExpandedName>();
  for (const node of children(derivation, 'attribute')) {
    if (readUse(node) !== 'prohibited') continue;
    const declaration = compilation.declarationOf(node);
    const uri = namespaceOf(declaration);
    compilation.budget.countExpansion(uri.length, node);
    prohibited.add(joinName({ uri, local: requiredToken(declaration, 'name') }));
  }
  for (const [name, use] of base.uses) {
    if (!own.uses.has(name) && !prohibited.has(name)) own.uses.set(name, use);
  }
}

function sizeOf(names: Iterable<string>): number {
  let size = 0;
  for (const name of names) size += ENTRY_SIZE + name.length;
  return size;
}

function sizeOfTexts(data: AttributeData): number {
  return ((data.fixed ?? data.default)?.length ?? 0) + (data.documentation?.length ?? 0);
}

function readUse(node: XsdNode) {
  return oneOf(node, 'use', ['optional', 'required', 'prohibited']);
}

/** One declaration may arrive twice, as through two groups that share a third. */
function addUse({ uses }: AttributeSet, use: AttributeUse, at: XsdNode): void {
  const earlier = uses.get(use.data.name);
  if (earlier && earlier.declaration !== use.declaration) {
    const name = quote(requiredToken(use.declaration, 'name'));
    throw new SchemaError('duplicate-definition', `the attribute ${name} is declared twice`, at);
  }
  if (!earlier || use.data.required) uses.set(use.data.name, use);
}

function combine(a: Wildcard | undefined, b: Wildcard | undefined, operation: typeof unite) {
  return a && b ? operation(a, b) : (a ?? b);
}
