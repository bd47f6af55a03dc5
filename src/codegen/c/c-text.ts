/**
 * Pieces of C source. Text from a schema or a template reaches the source only through these: as
 * an identifier, a defused comment, an escaped literal or numbers.
 */

import { toHex } from '../../common/bytes.js';
import { quote } from '../../common/errors.js';
import { fillLines, type GeneratedFile } from '../text.js';

const COMMENT_WIDTH = 90;
const BYTES_WIDTH = 72;
const MAX_WORD_LENGTH = 80;

/** Keywords of C up to C23 and of C++, which may include a header, and common lower-case macros. */
const KEYWORDS = new Set(
  `alignas alignof and and_eq asm auto bitand bitor bool break case catch char char8_t char16_t
  char32_t class co_await co_return co_yield compl complex concept const const_cast consteval
  constexpr constinit continue decltype default delete do double dynamic_cast else enum errno
  explicit export extern false float for friend goto i386 if inline int linux long mutable
  namespace new noexcept noreturn not not_eq nullptr operator or or_eq private protected public
  register reinterpret_cast requires restrict return short signed size_t sizeof static
  static_assert static_cast stderr stdin stdout struct switch template this thread_local throw true
  try typedef typeid typename typeof typeof_unqual union unix unsigned using virtual void volatile
  wchar_t while xor xor_eq`.split(/\s+/),
);
/** What else the standard headers and common platforms define. Names that we make avoid these too. */
const PREDEFINED = new RegExp(
  `^(${`AVR BUFSIZ CHAR_BIT DEBUG EDOM EILSEQ EOF ERANGE EXIT_(FAILURE|SUCCESS) FALSE HUGE_VAL I INFINITY
  NAN NDEBUG NULL SEEK_(CUR|END|SET) TRUE WIN32 imaginary mips sparc sun
  (max_align|nullptr|ptrdiff|u?int(_fast|_least)?(\\d+|max|ptr))_t
  (U?(INT\\w*|L?LONG|SHRT)|[SUW]?CHAR|PTRDIFF|SIG_ATOMIC|SIZE|WINT|RAND)_(MIN|MAX|WIDTH)`.replace(
    /\s+/g,
    '|',
  )})$`,
);

/** Why a name that a user chose cannot go into C source, if it cannot. */
export function identifierProblem(name: string, { anyCase = false } = {}): string | undefined {
  if (!(anyCase ? /^[a-z]\w{0,30}$/i : /^[a-z][a-z0-9_]{0,30}$/).test(name)) {
    const letters = anyCase ? 'A-Z, a-z' : 'a-z';
    return `the name ${quote(name)} must be up to 31 of ${letters}, 0-9 and _, starting with a letter`;
  }
  const isReserved = KEYWORDS.has(name) || /^u?int\d+_t$/.test(name);
  return isReserved ? `the name ${quote(name)} is reserved in C or C++` : undefined;
}

function withoutAccents(text: string): string {
  return text.normalize('NFKD').replace(/\p{M}/gu, '');
}

/** The nearest thing to a lower-case identifier: `Température 2` gives `temperature_2`. */
export function toIdentifier(text: string): string {
  const plain = withoutAccents(text).toLowerCase();
  const words = plain.replace(/^[^a-z]+/, '').match(/[a-z0-9]+/g) ?? [];
  return words.join('_').slice(0, 31);
}

/** Keeps the letter case, and spells out what C has no letter for. It may start with a digit. */
export function toWord(text: string): string {
  const spelt = withoutAccents(text)
    .replace(/^-(?=[\d.])/, 'minus ')
    .replace(/[^\0-\x7f]/gu, (letter) => ` u${letter.codePointAt(0)!.toString(16)} `);
  const words = spelt.slice(0, MAX_WORD_LENGTH).match(/[A-Za-z0-9]+/g);
  return words?.join('_') ?? '';
}

/** The identifiers of a file or a struct. */
export class CScope {
  private readonly taken = new Set<string>();
  /** The last number that each wanted name got. */
  private readonly counts = new Map<string, number>();

  /** The name itself if it is free; else `int_` for `int`, and `a_2` for a second `a`. */
  claim(wanted: string): string {
    let name = KEYWORDS.has(wanted) || PREDEFINED.test(wanted) ? `${wanted}_` : wanted;
    let count = this.counts.get(wanted) ?? 1;
    while (this.taken.has(name)) name = `${wanted}_${++count}`;
    this.counts.set(wanted, count);
    this.taken.add(name);
    return name;
  }
}

/** Texts that stand one under another. What is `false` or undefined is left out. */
export type Lines = string | false | undefined | readonly Lines[];

function linesOf(texts: Lines): string[] {
  if (typeof texts === 'object') return texts.flatMap(linesOf);
  return typeof texts === 'string' ? texts.split('\n') : [];
}

export function lines(...texts: Lines[]): string {
  return linesOf(texts).join('\n');
}

export function indent(...texts: Lines[]): string[] {
  return linesOf(texts).map((line) => line && `    ${line}`);
}

/** With an empty line between each two, leaving out those that are empty. */
export function blocks(...texts: Lines[]): string {
  return texts
    .map((text) => lines(text))
    .filter(Boolean)
    .join('\n\n');
}

/** `tail` follows the closing brace. */
export function braces(head: string, body: Lines, tail = ''): string {
  return lines(`${head} {`, indent(body), `}${tail}`);
}

export function cFunction(head: string, statements: Lines): string {
  return lines(head, '{', indent(statements), '}');
}

export function typedefStruct(name: string, members: Lines): string {
  return braces('typedef struct', members, ` ${name};`);
}

export function enumeration(constants: Lines, name?: string): string {
  return name ? braces('typedef enum', constants, ` ${name};`) : braces('enum', constants, ';');
}

/** The definition of an array or a struct. */
export function initialized(declarator: string, items: Lines): string {
  return braces(`${declarator} =`, items, ';');
}

/** Nothing in the text can end the comment, start another, join lines or form a trigraph. */
export function comment(...texts: (string | false | undefined)[]): string[] {
  const words = texts
    .flatMap((text) => (text ? text.split(/[\s\p{C}]+/u) : []))
    .filter((word) => word !== '')
    .map((word) => word.replace(/\*(?=\/)|\/(?=\*)|\?(?=\?)/g, '$& ').replace(/\\$/, '\\.'));
  const filled = fillLines(words, COMMENT_WIDTH);
  if (filled.length <= 1) return filled.map((line) => `/* ${line} */`);
  return ['/*', ...filled.map((line) => ` * ${line}`), ' */'];
}

export function stringLiteral(bytes: Uint8Array): string {
  const escaped = [...bytes].map((byte) => {
    const character = String.fromCharCode(byte);
    if (/["\\?]/.test(character)) return `\\${character}`;
    return /[ -~]/.test(character) ? character : `\\${byte.toString(8).padStart(3, '0')}`;
  });
  return `"${escaped.join('')}"`;
}

/** For any integer of 64 bits, signed or not. */
export function integerLiteral(value: bigint): string {
  // C has no negative literals, and this one's magnitude fits no signed type.
  if (value === -(2n ** 63n)) return 'INT64_MIN';
  return value < 2n ** 63n ? `${value}` : `${value}u`;
}

export function byteLines(bytes: Iterable<number>): string[] {
  const literals = [...bytes].map((byte) => `0x${toHex(Uint8Array.of(byte))},`);
  return fillLines(literals, BYTES_WIDTH);
}

export function byteArray(name: string, bytes: Iterable<number>): string {
  return initialized(`static const uint8_t ${name}[]`, byteLines(bytes));
}

/** The text of a header that C++ may include. */
export function headerFile(guard: string, includes: string, ...body: Lines[]): string {
  return blocks(
    `#ifndef ${guard}\n#define ${guard}`,
    includes,
    '#ifdef __cplusplus\nextern "C" {\n#endif',
    ...body,
    '#ifdef __cplusplus\n}\n#endif',
    '#endif',
  );
}

/** `texts` are by the names of the files. `origin` is what they are generated from. */
export function generatedFiles(origin: string, texts: Record<string, string>): GeneratedFile[] {
  const banner = `/* Generated by exi codegen. Change ${origin}, not this file. */`;
  return Object.entries(texts).map(([name, text]) => ({ name, text: `${banner}\n${text}\n` }));
}
