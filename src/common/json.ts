import { setKey } from './javascript.js';
import { isSpace } from './text.js';

export const JSON_NUMBER = /^-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?$/;
export const JSON_KEYWORD = /^(?:true|false|null)$/;
const WORD = /[\w.+-]*/y;

/**
 * Reads JSON where `JSON.parse` will not do: that rounds large integers, drops the first of two
 * equal keys, and names no line. This is the walk, which is safe at any depth. A subclass gives
 * keys and values their meaning and their limits, and words the errors.
 */
export abstract class JsonWalker {
  protected offset = 0;

  constructor(protected readonly text: string) {}

  /** Reads a key and its colon. `depth` counts the arrays and objects that are open. */
  protected abstract key(object: object, depth: number): string;
  /** Reads a scalar, or else an opening bracket, for which it returns an empty array or object. */
  protected abstract value(depth: number): unknown;
  protected abstract afterComma(closer: string): void;
  protected abstract expected(what: string): Error;

  /** Reads one value, and leaves what follows it. */
  protected walk(): unknown {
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
    return outermost;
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
