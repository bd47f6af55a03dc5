import type {
  ErrorCode,
  ExiErrorCode,
  InputErrorCode,
  OptionErrorCode,
  SchemaErrorCode,
  SenmlErrorCode,
  ValidationErrorCode,
  XmlErrorCode,
} from './error-codes.js';

/** Where an error happened. Each kind of input fills the fields that make sense for it. */
export interface Position {
  /** The file or schema location that was being read. */
  file?: string;
  /** Line and column in text, counted from 1. */
  line?: number;
  column?: number;
  /** Byte offset in binary input, and the bit within it (0 is the most significant). */
  byte?: number;
  bit?: number;
  /** The open elements, as `/order/item`. */
  path?: string;
  /** Index of a SenML record in its pack, counted from 0, and the label within it. */
  record?: number;
  label?: string;
}

const POSITION_FIELDS = [
  'file',
  'line',
  'column',
  'byte',
  'bit',
  'path',
  'record',
  'label',
] as const;

const CONTROLS = /(?![\t\n]|\r\n)[\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

/** Writes control characters as `\u001b`, so that a terminal shows them and does not obey them. */
export function visible(text: string): string {
  return text.replace(CONTROLS, (c) => `\\u${c.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Quotes input for a message: shortened, and with control characters escaped. */
export function quote(text: string): string {
  return visible(JSON.stringify(shorten(text)));
}

export function shorten(text: string, most = 80): string {
  return text.length > most ? `${text.slice(0, most - 3)}...` : text;
}

/** As `a, b or 3 more`. Only the items that are listed go through `show`. */
export function listSome<Item>(
  items: readonly Item[],
  most: number,
  word: 'and' | 'or',
  show: (item: Item) => string = String,
): string {
  const more = items.length > most ? ` ${word} ${items.length - most} more` : '';
  return items.slice(0, most).map(show).join(', ') + more;
}

export function describePosition(at: Position): string {
  return POSITION_FIELDS.filter((field) => at[field] !== undefined)
    .map((field) => {
      const value = field === 'label' ? quote(at.label!) : at[field];
      return field === 'file' ? value : `${field === 'path' ? 'in' : field} ${value}`;
    })
    .join(', ');
}

/** As `the cause (line 3, column 7)`. */
export function withPlace(message: string, at: Position): string {
  const place = describePosition(at);
  return place ? `${message} (${place})` : message;
}

/** The base of every error that the package throws. */
export class ExiguousError extends Error implements Position {
  override name = 'ExiguousError';
  /** Stable across releases, unlike the message. A subclass may bring codes of its own. */
  readonly code: ErrorCode | (string & {});
  /** The message without the position. */
  readonly reason: string;
  declare readonly file?: string;
  declare readonly line?: number;
  declare readonly column?: number;
  declare readonly byte?: number;
  declare readonly bit?: number;
  declare readonly path?: string;
  declare readonly record?: number;
  declare readonly label?: string;

  constructor(code: string, reason: string, position: Position = {}) {
    super(reason);
    this.code = code;
    this.reason = reason;
    this.at(position);
  }

  /**
   * Adds what an outer layer knows of the place. Fields already set stay.
   * @internal
   */
  at(position: Position): this {
    for (const field of POSITION_FIELDS) {
      if (position[field] !== undefined && this[field] === undefined) {
        Object.assign(this, { [field]: position[field] });
      }
    }
    this.message = withPlace(this.reason, this);
    return this;
  }
}

/** For `throw locate(error, position)` in a catch block; foreign errors pass unchanged. */
export function locate(error: unknown, position: Position): unknown {
  return error instanceof ExiguousError ? error.at(position) : error;
}

/** An EXI stream cannot be decoded, or a document cannot be encoded under the given options. */
export class ExiError extends ExiguousError {
  override name = 'ExiError';
  declare readonly code: ExiErrorCode;
}

/** XML text is not well-formed, or a document cannot be written as XML. */
export class XmlError extends ExiguousError {
  override name = 'XmlError';
  declare readonly code: XmlErrorCode;
}

/** An XSD or a compiled schema is invalid or incomplete. */
export class SchemaError extends ExiguousError {
  override name = 'SchemaError';
  declare readonly code: SchemaErrorCode;
}

/** A SenML pack is malformed or breaks a rule of its RFCs. */
export class SenmlError extends ExiguousError {
  override name = 'SenmlError';
  declare readonly code: SenmlErrorCode;
}

/** An object or a document breaks a rule of its schema. */
export class ValidationError extends ExiguousError {
  override name = 'ValidationError';
  declare readonly code: ValidationErrorCode;
}

/** Input is not readable as text or hex, or is of the wrong JavaScript type. */
export class InputError extends ExiguousError {
  override name = 'InputError';
  declare readonly code: InputErrorCode;
}

/** An option has a bad value, or two options exclude each other. */
export class OptionError extends ExiguousError {
  override name = 'OptionError';
  declare readonly code: OptionErrorCode;
}

/** Input is past one of the adjustable limits. */
export class LimitError extends ExiguousError {
  override name = 'LimitError';
  declare readonly code: 'limit-exceeded';
  /** The key of `limits` that raises it. */
  readonly limit: string;

  constructor(limit: string, reason: string, position?: Position) {
    super('limit-exceeded', reason, position);
    this.limit = limit;
  }
}

/** As `1 byte` or `2 bytes`. */
export function counted(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? '' : 's'}`;
}
