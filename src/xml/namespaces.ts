/** The constraints of Namespaces in XML 1.0 on declarations and attributes. */

import { quote, XmlError } from '../common/errors.js';
import { XML_NAMESPACE, type QName } from '../exi/events.js';
import { displayName } from '../exi/grammar/names.js';
import type { PrefixBindings } from '../exi/prefix-bindings.js';
import { checkLocalName } from './syntax.js';

export const XMLNS_NAMESPACE = 'http://www.w3.org/2000/xmlns/';

/** Up to this many attributes, comparing each pair is quicker than a set. */
const FEW_ATTRIBUTES = 12;

export function namespaceError(reason: string): XmlError {
  return new XmlError('invalid-namespace', reason);
}

/** `bindings.declare`, within the constraints of Namespaces in XML 1.0 section 3. */
export function declareInXml(bindings: PrefixBindings, prefix: string, uri: string): void {
  if (prefix !== '' && !bindings.remembers(prefix)) checkLocalName(prefix, 'prefix');
  const isReserved = prefix === 'xmlns' || uri === XMLNS_NAMESPACE;
  const isUndeclaring = prefix !== '' && uri === '';
  if (isReserved || isUndeclaring || (prefix === 'xml') !== (uri === XML_NAMESPACE)) {
    throw namespaceError(`the prefix ${quote(prefix)} cannot be bound to ${quote(uri)}`);
  }
  bindings.declare(prefix, uri);
}

function findRepeated(names: readonly QName[]): QName | undefined {
  if (names.length > FEW_ATTRIBUTES) {
    const seen = new Set<string>();
    return names.find(({ uri, local }) => seen.size === seen.add(`${local} ${uri}`).size);
  }
  for (let later = 1; later < names.length; later++) {
    const name = names[later];
    for (let earlier = 0; earlier < later; earlier++) {
      if (names[earlier].local === name.local && names[earlier].uri === name.uri) return name;
    }
  }
  return undefined;
}

export function checkDistinctAttributes(attributes: readonly QName[]): void {
  const repeated = findRepeated(attributes);
  if (repeated === undefined) return;
  const name = displayName(repeated);
  throw new XmlError('duplicate-attribute', `the attribute ${quote(name)} appears twice`);
}
