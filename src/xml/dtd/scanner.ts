import { quote, XmlError } from '../../common/errors.js';
import { Scanner } from '../../common/text.js';
import { isName } from '../../common/xml-names.js';

const SPACE = /[ \t\r\n]+/y;
const UNQUOTED = /[^"'>]+/y;
const WORD = /[^ \t\r\n<>"'[\]()|,;%&?*+]+/y;

/** Reads the tokens of a document type declaration. */
export class DtdScanner extends Scanner {
  /** `source` names the text in messages. */
  constructor(
    text: string,
    readonly source = 'the DOCTYPE',
  ) {
    super(text);
  }

  get atQuote(): boolean {
    return this.sees('"') || this.sees("'");
  }

  expected(what: string): XmlError {
    const found = this.atEnd
      ? 'its end'
      : quote(this.text.slice(this.position, this.position + 30));
    return new XmlError('malformed-doctype', `expected ${what} in ${this.source}, found ${found}`);
  }

  expect(token: string): void {
    if (!this.accept(token)) throw this.expected(quote(token));
  }

  skipSpace(): boolean {
    return this.match(SPACE) !== undefined;
  }

  expectSpace(): void {
    if (!this.skipSpace()) throw this.expected('a space');
  }

  name(): string {
    const start = this.position;
    const word = this.match(WORD);
    if (word !== undefined && isName(word)) return word;
    this.position = start;
    throw this.expected('a name');
  }

  /** The text before `terminator`, which is consumed too. */
  until(terminator: string): string {
    const end = this.text.indexOf(terminator, this.position);
    if (end < 0) throw this.expected(`a closing ${terminator}`);
    const text = this.text.slice(this.position, end);
    this.position = end + terminator.length;
    return text;
  }

  /** A whole declaration, as it is written. */
  declaration(): string {
    const start = this.position;
    for (this.match(UNQUOTED); this.atQuote; this.match(UNQUOTED)) this.literal();
    this.expect('>');
    return this.text.slice(start, this.position);
  }

  literal(): string {
    if (!this.atQuote) throw this.expected('a quoted value');
    return this.until(this.text[this.position++]);
  }
}
