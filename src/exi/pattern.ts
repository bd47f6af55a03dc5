/** The facet xs:pattern, matched by xspattern in time linear in the text. */

// @ts-expect-error Its `exports` leave out its types.
import { compile } from 'xspattern';
import { cached } from '../common/collections.js';
import { quote, SchemaError } from '../common/errors.js';

const TOKEN = /\\[pP]\{[^}]*\}|\{(\d+)(?:,(\d*))?\}|\\?[^]/gu;
/**
 * What the characters and groups of an expression may come to once its counts are spelt out. Each
 * takes about two instructions at most, and xspattern numbers those in 16 bits.
 */
const MAX_SIZE = 30_000;

/** The patterns of one step of a derivation. A text must match one of them. */
export class Pattern {
  /** By the smallest count that the text cannot exceed. */
  private readonly matchers = new Map<number, ((text: string) => boolean)[]>();
  private readonly counts: number[];
  private leastSize: number | undefined = undefined;

  constructor(readonly sources: readonly string[]) {
    this.counts = sources
      .flatMap((source) => [...source.matchAll(TOKEN)].flatMap(([, , max]) => (max ? +max : [])))
      .sort((a, b) => a - b);
  }

  /** How many items it has with its least counts spelt out. */
  get size(): number {
    return (this.leastSize ??= Math.max(...this.sources.map((source) => rewrite(source, 0).size)));
  }

  test(text: string): boolean {
    const reach = this.counts.find((count) => count >= text.length) ?? Infinity;
    const create = () => this.sources.map((source) => matcherOf(source, reach));
    return cached(this.matchers, reach, create).some((matches) => matches(text));
  }
}

export function createPattern(sources: readonly string[]): Pattern {
  return new Pattern(sources);
}

function tooComplex(source: string, cause = `comes to more than ${MAX_SIZE} items`): SchemaError {
  return new SchemaError('schema-too-complex', `xs:pattern ${quote(source)} ${cause}`);
}

function matcherOf(source: string, reach: number): (text: string) => boolean {
  const expression = rewrite(source, reach).text;
  let matches: (text: string) => boolean;
  try {
    matches = compile(expression);
  } catch {
    throw new SchemaError('invalid-pattern', `xs:pattern ${quote(source)} is invalid`);
  }
  return (text) => {
    try {
      return matches(text);
    } catch {
      // xspattern recurses along a row of items that match nothing, until the stack is full.
      throw tooComplex(source, 'has too many optional items in a row');
    }
  };
}

/** An expression, and how many atoms it has when its counts are spelt out. */
interface Part {
  text: string;
  size: number;
}

/** The same expression for texts of up to `reach` characters, in the form that xspattern needs. */
function rewrite(source: string, reach: number): Part {
  const tokens = [...source.matchAll(TOKEN)];
  const groups: Part[][] = [[]];
  for (let at = 0; at < tokens.length; at++) {
    const [token, min, max = min] = tokens[at];
    const parts = groups.at(-1)!;
    if (token === '(') groups.push([]);
    else if (token === ')' && groups.length > 1) {
      const { text, size } = joined(groups.pop()!);
      groups.at(-1)!.push({ text: `(${text})`, size: size + 1 });
    } else if (token === '[') {
      const items = [];
      for (let depth = 1; depth > 0 && ++at < tokens.length;) {
        const [item] = tokens[at];
        depth += item === '[' ? 1 : item === ']' ? -1 : 0;
        items.push(...(item[0] === '{' ? item : [item]));
      }
      parts.push({ text: characterClass(items), size: 1 });
    } else if (min !== undefined && parts.length > 0) {
      const most = max === '' || (+max >= reach && +max > +min) ? Infinity : +max;
      const atom = parts.pop()!;
      const size = atom.size * (most === Infinity ? +min + 1 : most) + (most > +min ? 2 : 0);
      if (size > MAX_SIZE) throw tooComplex(source);
      parts.push({ text: repeated(atom.text, +min, most), size });
    } else
      parts.push({ text: token.replace(/^[{}]/, '\\$&').replace(NEEDLESS_ESCAPE, ''), size: 1 });
  }
  const { size } = joined(groups.flat());
  if (size > MAX_SIZE) throw tooComplex(source);
  return { text: groups.map((parts) => joined(parts).text).join('('), size };
}

/** Schemas in use escape any punctuation, and XSD lets only its metacharacters be. */
const NEEDLESS_ESCAPE = /^\\(?=[ !"#$%&',/:;<=>@_`~])/;

function joined(parts: readonly Part[]): Part {
  return parts.reduce((all, { text, size }) => ({ text: all.text + text, size: all.size + size }), {
    text: '',
    size: 0,
  });
}

/**
 * xspattern makes `x{0,n}` a row of n optional items, and then follows all of them for each
 * character. Optional runs that halve in length give the same counts, with one place in each run.
 */
function repeated(atom: string, min: number, max: number): string {
  if (max === Infinity) return `${atom}{${min},}`;
  if (max <= min) return `${atom}{${min},${max}}`;
  let text = `${atom}{${min}}`;
  for (let rest = max - min; rest > 0; rest >>= 1) text += `(${atom}{${Math.ceil(rest / 2)}})?`;
  return text;
}

/** `items` follow the bracket. A hyphen that makes no range and no subtraction gets a backslash. */
function characterClass(items: readonly string[]): string {
  let text = '[';
  let canStartRange = false;
  let endsRange = false;
  items.forEach((item, at) => {
    const next = items[at + 1];
    const isRange = item === '-' && canStartRange && next !== ']' && next !== '[';
    const opens = item === '[' || (item === '^' && (at === 0 || items[at - 1] === '['));
    text += item === '-' && !isRange && next !== '[' ? '\\-' : item.replace(NEEDLESS_ESCAPE, '');
    canStartRange = !isRange && !endsRange && !opens && !/^\\[sicdwp]/i.test(item);
    endsRange = isRange;
  });
  return text;
}
