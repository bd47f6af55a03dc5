/** A type's states as runs of entries. c/exi_coder.h describes the words. */

import { append, cached } from '../../common/collections.js';
import { hasEvent, type Production } from '../model/model.js';
import { cannotGenerate } from './c-types.js';
import { numberCounters, type Step } from './steps.js';
import { flags, words32, type Word } from './value-tables.js';

/** As in c/exi_coder.h. */
const STRUCT_ENTRIES = 6;
export const ENTRY_WORDS = 6;
const COUNT_RESETS = 7;
const WIDE = 7;
const MAX_ENTRIES = 2 ** 13 - 1;

/** The lines that follow a table's entries, which point to them by their place. */
export class Trailer {
  readonly lines: Word[][] = [];
  private readonly places = new Map<string, number>();

  constructor(private end: number) {}

  /** `length` is in words, of which a macro in the line may stand for several. */
  placeOf(line: Word[], length = line.length): number {
    return cached(this.places, line.join(), () => {
      const place = this.end;
      this.lines.push(line);
      this.end += length;
      return place;
    });
  }
}

export function isCounted({ repeat, resets }: Production): boolean {
  return repeat !== undefined || resets.length > 0;
}

export class Runs {
  /** Undefined for one that is refused. */
  readonly entries: (Production | undefined)[] = [];
  private readonly keys: string[] = [];
  private readonly positions = new Map<string, number[]>();
  private readonly firsts = new Map<number, number>();
  private readonly numberOf: (counter: number) => number;

  constructor(
    private readonly name: string,
    private readonly steps: readonly Step[],
    private readonly byteAligned: boolean,
    /** Tells apart what productions stand for. Undefined for one that is refused. */
    private readonly subjectOf: (production: Production) => string | undefined,
  ) {
    this.numberOf = numberCounters(steps, name);
  }

  /** Whether each state that is placed has no flag but END, and is not WIDE. */
  get areBasic(): boolean {
    return this.placed.every(
      (step) => !(this.isWide(step) || step.escapes || hasEvent(step, 'text')),
    );
  }

  get placed(): Step[] {
    return [...this.firsts.keys()].map((state) => this.steps[state]);
  }

  add(production: Production | undefined): void {
    const key = this.keyOf(production);
    append(this.positions, key, this.keys.length);
    this.keys.push(key);
    this.entries.push(key === '' ? undefined : production);
  }

  /** Finds the state's productions side by side among the entries, or adds those that are lacking. */
  place(state: number): void {
    const productions = this.declared(state);
    const { keys } = this;
    const wanted = productions.map((production) => this.keyOf(production));
    const fits = (first: number) =>
      wanted.every((key, at) => first + at >= keys.length || keys[first + at] === key);
    const first =
      wanted.length === 0 ? 0 : (this.positions.get(wanted[0])?.find(fits) ?? keys.length);
    for (const production of productions.slice(keys.length - first)) this.add(production);
    this.firsts.set(state, first);
    if (keys.length > MAX_ENTRIES) {
      throw cannotGenerate(`${this.name} needs more than ${MAX_ENTRIES} table entries`);
    }
  }

  stateWords(state: number): string {
    const step = this.steps[state];
    const hasText = hasEvent(step, 'text');
    const all = flags({
      EXI_END: hasEvent(step, 'end'),
      EXI_TEXT: hasText,
      EXI_ESCAPE: step.escapes,
    });
    const count = this.declared(state).length - Number(hasText);
    const width = this.isWide(step) ? 'EXI_WIDE' : step.width;
    return `EXI_STATE(${this.firsts.get(state)}, ${count}, ${width}, ${all})`;
  }

  /** `wordsOf` gives an entry's words before NEXT. */
  entryLines(wordsOf: (production: Production) => Word[]): { lines: Word[][]; trailer: Trailer } {
    const { numberOf } = this;
    const trailer = new Trailer(STRUCT_ENTRIES + ENTRY_WORDS * this.entries.length);
    const known = new Map<number, string>();
    const state = (index: number) => cached(known, index, () => this.stateWords(index));
    const counterOf = ({ next, resets, repeat }: Production) => {
      const targets = [state(next), state(repeat?.again ?? next)];
      const counting = [repeat ? numberOf(repeat.counter) : 0, words32(repeat?.times ?? 0)];
      const line = [...targets, ...counting, ...resets.map(numberOf), 0];
      return trailer.placeOf(line, COUNT_RESETS + resets.length + 1);
    };
    const lines = this.entries.map((production) => {
      if (!production) return ['EXI_REFUSED'];
      const next = isCounted(production) ? [counterOf(production), 0] : [state(production.next)];
      return [...wordsOf(production), ...next];
    });
    return { lines, trailer };
  }

  private keyOf(production: Production | undefined): string {
    const subject = production && this.subjectOf(production);
    if (subject === undefined) return '';
    const { event, next, resets, repeat } = production!;
    // A wildcard's attribute leaves the state as it is, so one entry serves every state.
    if (event === 'anyAttribute') return subject;
    return `${subject} ${next} ${resets} ${repeat ? Object.values(repeat) : ''}`;
  }

  private declared(state: number): Production[] {
    return this.steps[state].productions.filter(({ event }) => event !== 'end');
  }

  private isWide({ width }: Step): boolean {
    return width >= WIDE || (width > 0 && this.byteAligned);
  }
}
