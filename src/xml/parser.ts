/** Saxes, set up to throw our errors and to leave entities to us. */

import { SaxesParser } from 'saxes';
import type { XmlError } from '../common/errors.js';
import { PREDEFINED_ENTITIES, undefinedEntity } from './dtd/entities.js';
import { isName, malformed } from './syntax.js';

/** Stands on both sides of an entity's name in parsed text. XML itself cannot hold it. */
export const REFERENCE_MARK = '\uffff';

/** Saxes looks entities up in an object, and takes undefined for a malformed name. */
function entityTable(replacement: (name: string) => string): Record<string, string> {
  const others = new Proxy(
    {},
    {
      get: (_, name) => (typeof name === 'string' && isName(name) ? replacement(name) : undefined),
    },
  );
  return Object.setPrototypeOf({ ...PREDEFINED_ENTITIES }, others);
}

const REFUSING = /* @__PURE__ */ entityTable((name) => {
  throw undefinedEntity(name);
});
const MARKING = /* @__PURE__ */ entityTable((name) => REFERENCE_MARK + name + REFERENCE_MARK);

/** For the messages of saxes that leave out the likely cause. */
const CLEARER_REASONS: Readonly<Record<string, string>> = {
  'disallowed character in entity name': 'an "&" starts no reference; write it as "&amp;"',
  'disallowed character': 'a character that XML cannot hold, or a "<" in an attribute value',
  'documents may contain only one root': 'a second root element, which only a fragment may have',
  'text data outside of root node': 'text outside the root element; is this XML?',
};

export class Parser extends SaxesParser<{ fragment: boolean; position: false }> {
  constructor(fragment: boolean) {
    // Every version 1.x is read as 1.0 (XML 1.0 section 2.8). Lines and columns are counted even
    // without `position`, which only puts them in messages.
    const options = {
      fragment,
      position: false,
      defaultXMLVersion: '1.0',
      forceXMLVersion: true,
    } as const;
    super(options);
    this.ENTITIES = REFUSING;
  }

  /** From now on, text and attribute values show references by `REFERENCE_MARK`. */
  markReferences(): void {
    this.ENTITIES = MARKING;
  }

  override makeError(message: string): XmlError {
    const reason = message.replace(/\.$/, '').slice(0, 200);
    return malformed(CLEARER_REASONS[reason] ?? reason);
  }
}
