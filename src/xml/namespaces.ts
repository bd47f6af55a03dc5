/** The constraints of Namespaces in XML 1.0 on declarations and attributes. */

import { quote, XmlError } from '../common/errors.js';
import { XML_NAMESPACE, type QName } from '../exi/events.js';
import { displayName } from '../exi/grammar/names.js';
import type { PrefixBindings } from '../exi/prefix-bindings.js';
import { checkLocalName } from './syntax.js';

export const XMLNS_NAMESPACE = 'http://www.w3.org/2000/xmlns/';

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

export function checkDistinctAttributes(attributes: readonly QName[]): void {
  if (attributes.length < 2) return;
  const seen = new Set<string>();
  const repeated = attributes.find(
    ({ uri, local }) => seen.size === seen.add(`${local} ${uri}`).size,
  );
  if (repeated === undefined) return;
  const name = displayName(repeated);
  throw new XmlError('duplicate-attribute', `the attribute ${quote(name)} appears twice`);
}
