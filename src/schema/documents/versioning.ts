/** Conditional inclusion (XSD 1.1 part 1, section 4.2.2), as a processor of XSD 1.0 applies it. */

import { splitItems } from '../../exi/datatype/list.js';
import { XSD_NAMESPACE, type Attribute } from '../../exi/events.js';
import { BUILTIN_TYPES } from '../../exi/grammar/builtin-types.js';
import { isFacet } from './syntax.js';
import { resolveQName, type XsdNode } from './xsd-node.js';

const VERSIONING_NAMESPACE = 'http://www.w3.org/2007/XMLSchema-versioning';

const isBuiltInType = (local: string) => BUILTIN_TYPES.has(local);

/** Whether the `vc:` attributes of an element say that it is not for XSD 1.0. */
export function isForOtherVersion(node: XsdNode, attributes: readonly Attribute[]): boolean {
  const areKnown = (names: string, isKnown: (local: string) => boolean) =>
    splitItems(names)
      .map((name) => resolveQName(node, name))
      .every(({ uri, local }) => uri === XSD_NAMESPACE && isKnown(local));
  return attributes.some(({ uri, local, value }) => {
    switch (uri === VERSIONING_NAMESPACE && local) {
      case 'minVersion':
        return parseFloat(value) > 1;
      case 'maxVersion':
        return parseFloat(value) <= 1;
      case 'typeAvailable':
        return !areKnown(value, isBuiltInType);
      case 'typeUnavailable':
        return areKnown(value, isBuiltInType);
      case 'facetAvailable':
        return !areKnown(value, isFacet);
      case 'facetUnavailable':
        return areKnown(value, isFacet);
      default:
        return false;
    }
  });
}
