import type { ElementData } from '../../exi/grammar/schema-data.js';
import { flag, isTopLevel, needsVersion11, tokens, type XsdNode } from '../documents/xsd-node.js';
import type { Compilation } from './compilation.js';

export function headOf({ definitions }: Compilation, element: XsdNode): XsdNode | undefined {
  const heads = tokens(element, 'substitutionGroup');
  if (!heads?.length) return undefined;
  if (heads.length > 1) throw needsVersion11(element, 'a substitutionGroup with several heads');
  return definitions.find('element', element, heads[0]);
}

export function buildElement(compilation: Compilation, node: XsdNode): void {
  const { elements } = compilation.data;
  const index = compilation.indexOf(node);
  const element: ElementData = { name: compilation.declareName(node), type: 'anyType' };
  if (isTopLevel(node)) element.global = true;
  if (flag(node, 'nillable')) element.nillable = true;
  const head = headOf(compilation, node);
  if (head) {
    element.head = compilation.indexOf(head);
    element.type = elements[element.head].type;
  }
  const type = compilation.typeOf(node, 'type');
  if (type) element.type = compilation.referenceTo(type);
  elements[index] = element;
}
