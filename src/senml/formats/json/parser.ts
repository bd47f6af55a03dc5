import { locate, quote, SenmlError, type Position } from '../../../common/errors.js';
import { JsonWalker } from '../../../common/json.js';
import { limitExceeded, type Limits } from '../../../common/limits.js';
import { decodeText, placeIn, type Place } from '../../../common/text.js';
import { checkDigits, checkNesting } from '../../checks.js';
import type { ReadOptions } from '../../options.js';
import {
  checkPrecision,
  DIAGNOSTIC_HINT,
  diagnosticHint,
  duplicateLabel,
  nonconforming,
  prefixHint,
} from '../problems.js';

/** RFC 8949 section 8: an integer key, a comment, bytes, a tag, or a mark of length or width. */
const DIAGNOSTIC_NOTATION =
  /^(?:-?\d{1,2}\s*:(?!\d\d:)|\/[^/*][^/]*\/\s*[-\d{"]|(?:h|b64)'|\d+\(|\([-\d[]|_[\s{]|[-\d.]+_\d)/;

const COMMENT = /^(?:\/[/*]|#\s)/;

/** What the text may be, where a pack was expected. */
function packHint(rest: string): string {
  return DIAGNOSTIC_NOTATION.test(rest.slice(0, 200))
    ? DIAGNOSTIC_HINT
    : prefixHint(rest) || diagnosticHint(rest);
}

export function syntaxError(
  expected: string,
  rest: string,
  position: Position,
  hintFor = packHint,
): SenmlError {
  const found = /^(?:[\w.+-]+|[^])/u.exec(rest.slice(0, 80))?.[0] ?? '';
  const hint = COMMENT.test(rest) ? '; JSON has no comments, so remove this one' : hintFor(rest);
  const reason = `expected ${expected}, found ${quote(found)}${hint}`;
  return new SenmlError('invalid-json', reason, position);
}

const DECIMAL_COMMA = /\d,\d/y;

/** JSON that holds SenML. Running out of text is an error with the code `truncated`. */
export class JsonParser extends JsonWalker {
  /** Where the value of each member of the outermost object starts. */
  readonly members = new Map<string, number>();
  protected hintFor = packHint;
  private values = 0;
  private label: string | undefined;

  constructor(
    text: string,
    private readonly placeOf: (offset: number) => Place,
    private readonly limits: Limits,
    private readonly options: ReadOptions,
    private readonly record?: number,
  ) {
    super(text);
  }

  parse(): unknown {
    return this.walk('the end of the input');
  }

  private position(): Position {
    const { record, label } = this;
    return { ...this.placeOf(this.offset), record, label };
  }

  protected expected(what: string): SenmlError {
    if (this.offset < this.text.length) {
      return syntaxError(what, this.text.slice(this.offset), this.position(), this.hintFor);
    }
    return new SenmlError('truncated', `the input is cut off: expected ${what}`, this.position());
  }

  protected badString(what: string): SenmlError {
    return this.expected(what);
  }

  protected value(depth: number): unknown {
    if (this.values++ > this.limits.listLength) {
      throw limitExceeded(this.limits, 'listLength', 'the number of values', this.position());
    }
    const first = this.peek();
    if (first !== '{' && first !== '[') {
      const value = this.scalar();
      if (value !== undefined) return value;
      // A word at the very end may be the start of a good one.
      if (this.offset + this.nextWord().length === this.text.length) this.offset = this.text.length;
      throw this.expected('a JSON value');
    }
    try {
      checkNesting(depth, this.limits);
    } catch (error) {
      throw locate(error, this.position());
    }
    this.offset++;
    return first === '{' ? {} : [];
  }

  protected afterComma(closer: string): void {
    if (closer === '}' && this.lookingAt(DECIMAL_COMMA, this.offset - 2)) {
      const reason = 'a number has a decimal comma; JSON needs a decimal point';
      throw new SenmlError('invalid-json', reason, this.position());
    }
  }

  protected key(object: object, depth: number): string {
    if (depth === 1) this.label = undefined;
    if (this.peek() !== '"') throw this.expected('a label in double quotes');
    const start = this.offset;
    const label = this.string();
    if (Object.hasOwn(object, label)) {
      const place = this.options.tolerate ? {} : this.placeOf(start);
      duplicateLabel(label, { ...place, record: this.record }, this.options);
    }
    if (depth === 1) this.label = label;
    if (!this.accept(':')) throw this.expected('a colon');
    this.peek();
    if (depth === 1) this.members.set(label, this.offset);
    return label;
  }

  /** Undefined if the text is no record. */
  protected labelOfNumber(): string | undefined {
    return this.record === undefined ? undefined : this.label;
  }

  protected number(text: string): number {
    const { options, record, label } = this;
    try {
      checkDigits(text, this.limits);
      checkPrecision(text, { record, label: this.labelOfNumber() }, options);
    } catch (error) {
      throw locate(error, this.position());
    }
    if (text.includes('E')) {
      nonconforming(options, 'the "e" of an exponent must be in lower case', record, label);
    }
    if (label === 'bver' && /[.e]/i.test(text) && Number.isInteger(Number(text))) {
      nonconforming(options, 'bver should be written as a plain integer', record, label);
    }
    return Number(text);
  }
}

/** A template or a file of settings is no payload, so the hints for those would mislead. */
class PlainJsonParser extends JsonParser {
  protected override hintFor = () => '';
}

/** A whole input as one JSON value, of any shape. */
export function parseJsonValue(input: string | Uint8Array, limits: Limits): unknown {
  const text = decodeText(input, limits);
  const placeOf = (offset: number) => placeIn(text, offset);
  return new PlainJsonParser(text, placeOf, limits, {}).parse();
}
