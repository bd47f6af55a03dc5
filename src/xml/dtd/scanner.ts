import { quote, XmlError } from '../../common/errors.js';
import { isName } from '../syntax.js';

const SPACE = /[ \t\r\n]+/y;
const WORD = /[^ \t\r\n<>"'[\]()|,;%&?*+]+/y;

/** Reads the tokens of a document type declaration. */
export class Scanner {
  position = 0;

  constructor(readonly text: string) {}

  get atEnd(): boolean {
    return this.position >= this.text.length;
  }

  get atQuote(): boolean {
    return this.text[this.position] === '"' || this.text[this.position] === "'";
  }

  expected(what: string): XmlError {
    const found = this.atEnd
      ? 'its end'
      : quote(this.text.slice(this.position, this.position + 30));
    return new XmlError('malformed-doctype', `expected ${what} in the DOCTYPE, found ${found}`);
  }

  accept(token: string): boolean {
    const isNext = this.text.startsWith(token, this.position);
    if (isNext) this.position += token.length;
    return isNext;
  }

  expect(token: string): void {
    if (!this.accept(token)) throw this.expected(quote(token));
  }

  /** `pattern` is sticky. */
  match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.position;
    const found = pattern.exec(this.text)?.[0];
    this.position += found?.length ?? 0;
    return found;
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
