import { quote, SchemaError } from '../common/errors.js';
import { limitExceeded, type Limits } from '../common/limits.js';
import { Scanner } from '../common/text.js';

/** Code points from `first` to `last`, both included. */
export type Range = readonly [first: number, last: number];

const ALL_CHARACTERS: Range = [0, 0x10ffff];

/** What the Char production of XML 1.0 leaves out. No pattern matches these. */
const NOT_XML: Range[] = [
  [0x0, 0x8],
  [0xb, 0xc],
  [0xe, 0x1f],
  [0xd800, 0xdfff],
  [0xfffe, 0xffff],
];

/** Sorted, and with none that touch. */
function merge(ranges: readonly Range[]): Range[] {
  const merged: [number, number][] = [];
  for (const [first, last] of [...ranges].sort((a, b) => a[0] - b[0])) {
    const previous = merged.at(-1);
    if (previous && first <= previous[1] + 1) previous[1] = Math.max(previous[1], last);
    else merged.push([first, last]);
  }
  return merged;
}

function complement(ranges: readonly Range[]): Range[] {
  const gaps: Range[] = [];
  let next = 0;
  for (const [first, last] of merge(ranges)) {
    if (first > next) gaps.push([next, first - 1]);
    next = last + 1;
  }
  if (next <= ALL_CHARACTERS[1]) gaps.push([next, ALL_CHARACTERS[1]]);
  return gaps;
}

function subtract(ranges: readonly Range[], removed: readonly Range[]): Range[] {
  return complement([...complement(ranges), ...removed]);
}

/** The sorted characters, if fewer than 256 and all in the BMP (EXI 1.0 section 7.1.10.1). */
export function restrictedSet(ranges: readonly Range[]): string | undefined {
  let characters = '';
  for (const [first, last] of subtract(ranges, NOT_XML)) {
    if (last > 0xffff || characters.length + (last - first + 1) >= 256) return undefined;
    for (let code = first; code <= last; code++) characters += String.fromCharCode(code);
  }
  return characters;
}

const CONTROL_ESCAPES: Record<string, string | undefined> = { n: '\n', r: '\r', t: '\t' };
/** XSD lists only its metacharacters, but schemas in use escape any punctuation. */
const SELF_ESCAPES = /[ -/:-@[-`{-~]/;
const CLASS_ESCAPES = 'SiIcCdDwW';
const SPACES = ' \t\n\r';

/**
 * The characters that an XSD regular expression can match (EXI 1.0 appendix E). An expression with
 * an escape whose meaning depends on the Unicode version counts as matching them all.
 */
export function charactersOfPattern(pattern: string, limits: Readonly<Limits>): Range[] {
  return new PatternReader(pattern, limits).read();
}

function only(character: string): Range {
  const code = character.codePointAt(0) ?? 0;
  return [code, code];
}

/** Follows the grammar of XSD 1.0 part 2, appendix F. Only character classes need a structure. */
class PatternReader extends Scanner {
  private unrestricted = false;

  constructor(
    pattern: string,
    private readonly limits: Readonly<Limits>,
  ) {
    super(pattern);
  }

  read(): Range[] {
    const ranges: Range[] = [];
    let openGroups = 0;
    while (!this.atEnd) {
      if (this.accept('|')) continue;
      if (this.accept('(')) {
        openGroups++;
        continue;
      }
      if (!this.accept(')')) for (const range of this.readAtom()) ranges.push(range);
      else if (--openGroups < 0) throw this.error('a ")" closes nothing');
      this.skipQuantifier();
    }
    if (openGroups > 0) throw this.error('a "(" is not closed');
    return this.unrestricted ? [ALL_CHARACTERS] : ranges;
  }

  private readAtom(): Range[] {
    if (this.accept('[')) return this.readClass();
    if (this.accept('.')) return [ALL_CHARACTERS];
    const next = this.text[this.position];
    if ('?*+]'.includes(next)) throw this.error(`this ${quote(next)} needs a backslash`);
    const item = this.readItem();
    return typeof item === 'string' ? [only(item)] : item;
  }

  private skipQuantifier(): void {
    if (this.accept('?') || this.accept('*') || this.accept('+') || !this.accept('{')) return;
    if (!this.match(/\d+(,\d*)?\}/y)) throw this.error('expected {n}, {n,} or {n,m}');
  }

  /** `[a-[b-[c]]]` is a minus (b minus c). */
  private readClass(): Range[] {
    const groups: Range[][] = [];
    do {
      if (groups.length >= this.limits.depth) {
        throw limitExceeded(this.limits, 'depth', 'the nesting of character classes in a pattern');
      }
      groups.push(this.accept('^') ? complement(this.readGroup()) : this.readGroup());
    } while (this.accept('-['));
    if (!this.accept(']'.repeat(groups.length))) throw this.error('expected "]"');
    return groups.reduceRight((removed, group) => subtract(group, removed));
  }

  private readGroup(): Range[] {
    const ranges: Range[] = [];
    do {
      if (this.sees('[') || this.sees(']')) throw this.error('this bracket needs a backslash');
      const item = this.readItem();
      if (typeof item !== 'string') ranges.push(...item);
      else if (this.match(/-(?![[\]]|-\[)/y)) ranges.push(this.readRangeFrom(item));
      else ranges.push(only(item));
    } while (!this.sees(']') && !this.sees('-['));
    return ranges;
  }

  private readRangeFrom(start: string): Range {
    const end = this.readItem();
    if (typeof end !== 'string') throw this.error('a range must end in a single character');
    const range = [only(start)[0], only(end)[0]] as const;
    if (range[0] > range[1]) throw this.error('a range runs backwards');
    return range;
  }

  /** One character, or the set that an escape stands for. */
  private readItem(): string | Range[] {
    if (!this.accept('\\')) return this.readCharacter();
    const letter = this.readCharacter();
    if (SELF_ESCAPES.test(letter)) return letter;
    if (letter === 's') return Array.from(SPACES, only);
    const isCategory = 'pP'.includes(letter) && this.match(/\{[A-Za-z0-9-]+\}/y);
    if (isCategory || CLASS_ESCAPES.includes(letter)) {
      this.unrestricted = true;
      return [];
    }
    const control = CONTROL_ESCAPES[letter];
    if (control) return control;
    throw this.error(`XSD has no escape of ${quote(letter)} like this`);
  }

  private readCharacter(): string {
    const code = this.text.codePointAt(this.position);
    if (code === undefined) throw this.error('it ends too early');
    const character = String.fromCodePoint(code);
    this.position += character.length;
    return character;
  }

  private error(cause: string): SchemaError {
    const reason = `xs:pattern ${quote(this.text)} is invalid at offset ${this.position}: ${cause}`;
    return new SchemaError('invalid-pattern', reason);
  }
}
