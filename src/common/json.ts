import { setKey } from './javascript.js';
import { isSpace } from './text.js';

const NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?$/;
const KEYWORD = /^(?:true|false|null)$/;
const WORD = /[\w.+-]*/y;
const ESCAPE = /["\\/bfnrt]|u[\da-fA-F]{4}|(?:u[\da-fA-F]{0,3})?$/y;

/**
 * Reads JSON where `JSON.parse` will not do: that rounds large integers, drops the first of two
 * equal keys, and names no line. This is the syntax, which is safe at any depth. A subclass gives
 * keys and numbers their meaning, sets the limits, and words the errors.
 */
export abstract class JsonWalker {
  protected offset = 0;

  constructor(protected readonly text: string) {}

  /** Reads a key and its colon. `depth` counts the arrays and objects that are open. */
  protected abstract key(object: object, depth: number): string;
  /** Reads a scalar, or else an opening bracket, for which it returns an empty array or object. */
  protected abstract value(depth: number): unknown;
  protected abstract number(word: string): unknown;
  protected abstract afterComma(closer: string): void;
  protected abstract expected(what: string): Error;
  /** As `expected`, within the string that began at `start`. */
  protected abstract badString(what: string, start: number): Error;

  /** Reads the one value of the text. `end` is what errors call its end. */
  protected walk(end: string): unknown {
    const open: (unknown[] | Record<string, unknown>)[] = [];
    const start = () => {
      const value = this.value(open.length);
      if (typeof value === 'object' && value !== null) open.push(value as unknown[]);
      return value;
    };
    const outermost = start();
    for (let isFirst = true; open.length > 0;) {
      const depth = open.length;
      const parent = open[depth - 1];
      const closer = Array.isArray(parent) ? ']' : '}';
      if (this.accept(closer)) open.pop();
      else {
        if (!isFirst) {
          if (!this.accept(',')) throw this.expected(`a comma or ${closer}`);
          this.afterComma(closer);
        }
        if (Array.isArray(parent)) parent.push(start());
        else setKey(parent, this.key(parent, depth), start());
      }
      isFirst = open.length > depth;
    }
    if (this.peek() !== undefined) throw this.expected(end);
    return outermost;
  }

  /** Undefined, with nothing read, if what comes next is no string, number or keyword. */
  protected scalar(): unknown {
    if (this.peek() === '"') return this.string();
    const word = this.nextWord();
    const isNumber = NUMBER.test(word);
    if (!isNumber && !KEYWORD.test(word)) return undefined;
    const value = isNumber ? this.number(word) : JSON.parse(word);
    this.offset += word.length;
    return value;
  }

  protected string(): string {
    const start = this.offset++;
    for (let code; (code = this.text.charCodeAt(this.offset)) !== 0x22; this.offset++) {
      if (!(code >= 0x20)) throw this.badString('a closing quote or an escape', start);
      if (code === 0x5c && this.lookingAt(ESCAPE, ++this.offset) === undefined) {
        throw this.badString('one of " \\ / b f n r t or uXXXX after a backslash', start);
      }
    }
    return JSON.parse(this.text.slice(start, ++this.offset)) as string;
  }

  protected peek(): string | undefined {
    while (isSpace(this.text.charCodeAt(this.offset))) this.offset++;
    return this.text[this.offset];
  }

  protected accept(character: string): boolean {
    if (this.peek() !== character) return false;
    this.offset++;
    return true;
  }

  /** `pattern` is sticky. */
  protected lookingAt(pattern: RegExp, offset: number): string | undefined {
    pattern.lastIndex = offset;
    return pattern.exec(this.text)?.[0];
  }

  /** The number or keyword that comes next, or what was meant as one. It is not consumed. */
  protected nextWord(): string {
    return this.lookingAt(WORD, this.offset)!;
  }
}
