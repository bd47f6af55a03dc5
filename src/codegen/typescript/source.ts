import { Pattern } from '../../exi/pattern.js';
import { fillLines } from '../text.js';

/** Source text. Only this file makes it, so text from a schema cannot pass for it. */
class Source {
  constructor(readonly text: string) {}
}

export type { Source };

/** For a literal. What is around it on its line is not known, so this leaves room for that. */
const LINE_WIDTH = 84;
const COMMENT_WIDTH = 92;

/**
 * A template for source. Whatever is put in that is not itself source becomes a literal. A part of
 * several lines takes the indentation of the line that it starts on.
 */
export function code(template: TemplateStringsArray, ...parts: unknown[]): Source {
  let text = template[0];
  parts.forEach((part, at) => {
    const [indentation] = /^ */.exec(text.slice(text.lastIndexOf('\n') + 1))!;
    text += literal(part).replace(/\n(?=.)/g, `\n${indentation}`) + template[at + 1];
  });
  return new Source(text);
}

type Separator = '\n' | '\n\n' | ' ' | ', ' | ' | ' | ' & ' | ' || ' | ' && ' | ' + ';

/** Leaves out the parts that are false, undefined or empty. */
export function join(
  parts: readonly (Source | false | undefined)[],
  separator: Separator = '\n',
): Source {
  return new Source(parts.flatMap((part) => (part && part.text) || []).join(separator));
}

function quoted(text: string): string {
  const escaped = JSON.stringify(text)
    .slice(1, -1)
    .replace(/\\.|'/g, (found) => (found === '\\"' ? '"' : found === "'" ? "\\'" : found));
  // What is invisible or ends a line, and what would end a script element around the module.
  const unicode = (unit: string) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `'${escaped.replace(/[\p{C}\p{Zl}\p{Zp}]|<(?=[/!])/gu, (found) => found.split('').map(unicode).join(''))}'`;
}

function isPlainKey(key: string): boolean {
  return /^[A-Za-z_$][\w$]*$/.test(key);
}

/** As the key of a property in a type. */
export function propertyKey(key: string): Source {
  return new Source(isPlainKey(key) ? key : quoted(key));
}

/** As the key in an object literal, where a plain `__proto__` would set the prototype. */
export function literalKey(key: string): Source {
  return key === '__proto__' ? code`[${key}]` : propertyKey(key);
}

/** An object literal of these properties. */
export function objectOf(properties: readonly Source[]): Source {
  return new Source(
    bracket(
      '{ ',
      properties.map(({ text }) => text),
      ' }',
      false,
    ),
  );
}

/** With commas, on as few lines as will do. */
export function listOf(items: readonly Source[]): Source {
  const words = items.map(({ text }, at) => (at < items.length - 1 ? `${text},` : text));
  return new Source(fillLines(words, LINE_WIDTH).join('\n  '));
}

/** `.key` or `['key']`. */
export function access(key: string): Source {
  return new Source(isPlainKey(key) ? `.${key}` : `[${quoted(key)}]`);
}

function bracket(open: string, items: string[], close: string, canFill: boolean): string {
  if (items.length === 0) return open.trim() + close.trim();
  const line = open + items.join(', ') + close;
  if (line.length <= LINE_WIDTH && !line.includes('\n')) return line;
  const words = items.map((item) => `${item},`);
  // The last comma of a line may stand out.
  const lines = canFill ? fillLines(words, LINE_WIDTH + 1) : words;
  return `${open.trim()}\n  ${lines.join('\n').replaceAll('\n', '\n  ')}\n${close.trim()}`;
}

/** The keys of objects are our own; those whose value is undefined are left out. */
function literal(value: unknown): string {
  if (value instanceof Source) return value.text;
  if (typeof value === 'string') return quoted(value);
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value !== 'object' || value === null) return String(value);
  if (value instanceof Pattern) return `/* @__PURE__ */ exi.pattern(${literal(value.sources)})`;
  if (Array.isArray(value)) {
    const items = value.map(literal);
    return bracket(
      '[',
      items,
      ']',
      items.every((item) => item.length < 40 && item[0] !== '{'),
    );
  }
  const entries = Object.entries(value).filter(([, item]) => item !== undefined);
  return bracket(
    '{ ',
    entries.map(([key, item]) => `${propertyKey(key).text}: ${literal(item)}`),
    ' }',
    false,
  );
}

/** A documentation comment. Its text can neither end it nor hold a tag that tools act on. */
export function comment(documentation: string | undefined): Source | undefined {
  const text = documentation
    ?.replace(/[\s\p{C}]+/gu, ' ')
    .trim()
    .replace(/\*(?=\/)|<(?=[/!])/g, '$&\\')
    .replace(/@(?=\w)/g, '@ ');
  if (!text) return undefined;
  if (text.length <= COMMENT_WIDTH - 4) return new Source(`/** ${text} */`);
  const lines = fillLines(text.split(' '), COMMENT_WIDTH);
  return new Source(`/**\n${lines.map((line) => ` * ${line}\n`).join('')} */`);
}

/** What JavaScript, TypeScript or the module's own code gives a meaning. */
const RESERVED = `abstract any arguments as asserts async await bigint boolean break case catch class const
  continue debugger declare default delete do else enum eval export extends false finally for function if
  implements import in infer instanceof interface keyof let never new null number object package private
  protected public readonly require return static string super switch symbol this throw true try type
  typeof undefined unique unknown var void while with yield exports module globalThis
  Array BigInt Boolean Function Infinity NaN Number Object Promise Record RegExp String Symbol Uint8Array`;

/** Gives out identifiers, each once. */
export class Scope {
  private readonly taken: Set<string>;
  /** The names of inner scopes, which would hide one of this scope. */
  private readonly hidden = new Set<string>();

  /** `own` are the names that the code around spells out. */
  constructor(
    own: string,
    private readonly outer?: Scope,
  ) {
    this.taken = new Set(`${outer ? '' : RESERVED} ${own}`.split(/\s+/));
  }

  /** Joins the words in camel case. Any text will do. */
  declare(words: string, isType = false): Source {
    const parts = words.match(/(?:(?=\p{ID_Continue})[\p{L}\p{Nd}_])+/gu) ?? [];
    const joined = parts
      .map((part) => part.replace(/^[a-z]/, (first) => first.toUpperCase()))
      .join('');
    const lowered = joined.replace(/^[A-Z]+?(?=[A-Z][a-z]|[^A-Z]|$)/, (head) => head.toLowerCase());
    const base = (isType ? joined : lowered).replace(/^(?![\p{ID_Start}_])/u, '_');
    let name = base;
    for (let count = 2; this.has(name) || this.hidden.has(name); count++) name = `${base}${count}`;
    this.taken.add(name);
    this.outer?.hidden.add(name);
    return new Source(name);
  }

  private has(name: string): boolean {
    return this.taken.has(name) || this.outer?.has(name) === true;
  }
}
