import { quote } from '../../common/errors.js';
import { invalid, tokens, type XsdNode } from '../documents/xsd-node.js';

/** A namespace constraint: those listed, or all but those. The empty string is no namespace. */
export interface Wildcard {
  readonly except: boolean;
  readonly namespaces: readonly string[];
}

export const ANY_NAMESPACE: Wildcard = { except: true, namespaces: [] };

export function readWildcard(node: XsdNode): Wildcard {
  const { targetNamespace } = node.document;
  const listed = tokens(node, 'namespace') ?? ['##any'];
  if (listed.length === 1 && listed[0] === '##any') return ANY_NAMESPACE;
  if (listed.length === 1 && listed[0] === '##other') {
    return { except: true, namespaces: [targetNamespace, ''] };
  }
  const namespaces = listed.map((item) => {
    if (item === '##targetNamespace') return targetNamespace;
    if (item === '##local') return '';
    if (!item.startsWith('##')) return item;
    throw invalid(node, `${quote(item)} cannot stand in the namespace list of xs:${node.tag}`);
  });
  return { except: false, namespaces: [...new Set(namespaces)] };
}

export function intersect(a: Wildcard, b: Wildcard): Wildcard {
  if (a.except && b.except) {
    return { except: true, namespaces: [...new Set([...a.namespaces, ...b.namespaces])] };
  }
  if (a.except) return intersect(b, a);
  const inB = new Set(b.namespaces);
  return { except: false, namespaces: a.namespaces.filter((uri) => inB.has(uri) !== b.except) };
}

export function unite(a: Wildcard, b: Wildcard): Wildcard {
  return complement(intersect(complement(a), complement(b)));
}

function complement({ except, namespaces }: Wildcard): Wildcard {
  return { except: !except, namespaces };
}
