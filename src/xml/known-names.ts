/** Names that are checked once, and from then on read and written as UTF-8, a word at a time. */

import { intern } from '../common/javascript.js';
import { utf8Encoder } from '../common/text-encodings.js';
import { isLocalName } from '../common/xml-names.js';

const MAX_KEPT_NAMES = 4096;
const MAX_KEPT_LENGTH = 256;

const scratch = /* @__PURE__ */ new Uint8Array(1024);

export class PackedText {
  readonly byteLength: number;
  /** The bytes, four to a word. The last word has up to three, in the bits of `lastMask`. */
  protected readonly words: number[] = [];
  private readonly lastMask: number;

  constructor(readonly text: string) {
    const room = 3 * text.length + 4;
    const bytes = room > scratch.length ? new Uint8Array(room) : scratch;
    const length = (this.byteLength = utf8Encoder.encodeInto(text, bytes).written);
    bytes[length] = bytes[length + 1] = bytes[length + 2] = bytes[length + 3] = 0;
    for (let at = 0; at <= length; at += 4) {
      this.words.push(
        bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24),
      );
    }
    this.lastMask = (1 << (8 * (this.byteLength % 4))) - 1;
  }

  /** Loads no word after the first that differs. */
  standsAt(view: DataView, start: number): boolean {
    const { words } = this;
    const last = words.length - 1;
    for (let index = 0; index < last; index++) {
      if (view.getInt32(start + 4 * index, true) !== words[index]) return false;
    }
    return (view.getInt32(start + 4 * last, true) & this.lastMask) === words[last];
  }

  /** Returns the offset after the text, and may overwrite four bytes from there. */
  copyTo(view: DataView, start: number): number {
    const { words } = this;
    for (let index = 0; index < words.length; index++) {
      view.setInt32(start + 4 * index, words[index], true);
    }
    return start + this.byteLength;
  }
}

export class KnownName extends PackedText {
  /** The names that a reader met after this one last time. They are guesses, and always tested. */
  afterStart: KnownName | undefined = undefined;
  afterEnd: KnownName | undefined = undefined;
  nextAttribute: KnownName | undefined = undefined;
  /** How many more bytes than UTF-16 units it has. */
  readonly surplus = this.byteLength - this.text.length;
  readonly length = this.text.length;
  /** A single bit, the same for equal names. */
  readonly bit = 1 << this.words.reduce((sum, word) => (sum + (word >>> 0)) % 29, 0);
  /** With the markup around it, for writers. */
  readonly startTag = new PackedText(`<${this.text}`);
  readonly endTag = new PackedText(`</${this.text}>`);
  readonly attribute = new PackedText(` ${this.text}="`);

  constructor(
    text: string,
    readonly prefix: string,
    readonly local: string,
  ) {
    super(text);
  }
}

/** Shared by all documents, since a short one would spend most of its time filling it. */
const known = new Map<string, KnownName>();

/** Undefined unless `text` is a name of XML, with or without a prefix. */
export function knownName(text: string): KnownName | undefined {
  return known.get(text) ?? learn(text);
}

function learn(text: string): KnownName | undefined {
  const parts = text.split(':', 3);
  if (parts.length > 2 || !parts.every(isLocalName)) return undefined;
  const [local, prefix = ''] = parts.reverse().map(intern);
  const name = new KnownName(intern(text), prefix, local);
  if (text.length > MAX_KEPT_LENGTH) return name;
  if (known.size === MAX_KEPT_NAMES) {
    for (const old of known.values()) old.afterStart = old.afterEnd = old.nextAttribute = undefined;
    known.clear();
  }
  known.set(name.text, name);
  return name;
}
