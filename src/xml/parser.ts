/** Saxes, set up to throw our errors and to leave entities to us. */

import { SaxesParser } from 'saxes';
import { XmlError } from '../common/errors.js';
import { flatten } from '../common/javascript.js';
import { limitExceeded, type Limits } from '../common/limits.js';
import { PREDEFINED_ENTITIES, undefinedEntity } from './dtd/entities.js';
import { isName } from '../common/xml-names.js';
import { malformed } from './syntax.js';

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
  return Object.setPrototypeOf(Object.fromEntries(PREDEFINED_ENTITIES), others);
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

/** Saxes takes whatever follows a high surrogate for its other half. */
const UNPAIRED_SURROGATE = /[\ud800-\udbff](?![\udc00-\udfff])/;

/** Saxes may add to a string for each character, so its strings are joined after this many. */
const PIECE_LENGTH = 2 ** 21;

export class Parser extends SaxesParser<{ fragment: boolean; position: false }> {
  private unjoinedLength = 0;

  constructor(
    fragment: boolean,
    private readonly limits: Readonly<Limits>,
  ) {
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

  /** `write`, in memory that follows the length of a text, however many lines it has. */
  read(text: string): void {
    const unpaired = text.search(UNPAIRED_SURROGATE);
    const end = unpaired < 0 ? text.length : unpaired;
    for (let start = 0; start < end; start += PIECE_LENGTH) {
      const piece = text.slice(start, Math.min(start + PIECE_LENGTH, end));
      this.write(piece);
      if ((this.unjoinedLength += piece.length) >= PIECE_LENGTH) this.joinHeldText();
    }
    if (unpaired >= 0) {
      throw new XmlError('invalid-character', 'XML cannot hold half of a surrogate pair');
    }
  }

  private joinHeldText(): void {
    this.unjoinedLength = 0;
    for (const held of [this['text'], this['entity']] as string[]) {
      if (held.length > Math.max(this.limits.stringLength, PIECE_LENGTH)) {
        throw limitExceeded(this.limits, 'stringLength', 'one text, value or comment');
      }
      flatten(held);
    }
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
