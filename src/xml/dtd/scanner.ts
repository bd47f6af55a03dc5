import { quote, XmlError } from '../../common/errors.js';
import { Scanner } from '../../common/text.js';
import { isName } from '../syntax.js';

const SPACE = /[ \t\r\n]+/y;
const WORD = /[^ \t\r\n<>"'[\]()|,;%&?*+]+/y;

/** Reads the tokens of a document type declaration. */
export class DtdScanner extends Scanner {
  get atQuote(): boolean {
    return this.sees('"') || this.sees("'");
  }

  expected(what: string): XmlError {
    const found = this.atEnd
      ? 'its end'
      : quote(this.text.slice(this.position, this.position + 30));
    return new XmlError('malformed-doctype', `expected ${what} in the DOCTYPE, found ${found}`);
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

  literal(): string {
    if (!this.atQuote) throw this.expected('a quoted value');
    return this.until(this.text[this.position++]);
  }
}
