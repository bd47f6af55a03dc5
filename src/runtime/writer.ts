/** Objects to bits: what generated functions call. They take the common case, and keep no path. */

import { ExiError } from '../common/errors.js';
import { createStack } from '../common/javascript.js';
import { DEFAULT_LIMITS, limitExceeded, type Limits } from '../common/limits.js';
import { BitWriter } from '../exi/channel/bit-writer.js';
import { COOKIE } from '../exi/header/format.js';
import { NameTable } from '../exi/tables/name-table.js';
import type { MappedValueWriter } from '../exi/tables/value-table-writer.js';
import type { Escapes, Fields, HeaderDefinition, Writer } from './definition.js';
import { count, UNSET, unsupported, type Format, type Step, type Type } from './grammar.js';

/** Stands in until the careful way finds the cause. */
export function misfit(): Error {
  return new ExiError('not-in-schema', 'a key cannot come here');
}

export function refuse(what: string): Error {
  return unsupported(`the object has ${what}`, 'encodeObject');
}

/** `Writer` also has `given` and `items`, which the package's own codecs do without. */
export abstract class CodeWriter extends BitWriter {
  values: Pick<MappedValueWriter, 'write'> = UNSET;
  limits = DEFAULT_LIMITS;
  step: Step = UNSET;
  protected format: Format = UNSET;
  /** The step that started each open element. */
  protected readonly opened = createStack<Step>();
  protected depth = 0;
  /** The width of the end of a simple element, which goes out with the next code. */
  protected owed = 0;
  private readonly counters: number[][] = [];
  private lazyNames: NameTable | undefined = undefined;

  /** Writes a value that is not plainly valid, or throws. */
  abstract field(index: number, value: unknown): void;
  abstract element(value: unknown): void;

  /** Of the innermost open element. */
  get type(): Type {
    return this.opened[this.depth - 1].type!;
  }

  get partition(): number {
    const { partition } = this.step;
    return partition >= 0 ? partition : this.opened[this.depth - 1].partition;
  }

  /** Starts a stream. One that was left unfinished may have left its counters. */
  begin(
    format: Format,
    header: HeaderDefinition,
    limits: Readonly<Limits>,
    includeCookie?: boolean,
  ): void {
    this.reset();
    this.values = format.tables.writer(format, limits);
    this.format = format;
    this.limits = limits;
    this.lazyNames = undefined;
    this.depth = this.owed = 0;
    if (includeCookie) for (const byte of COOKIE) this.put(byte, 8);
    for (let at = 0, left = header[1]; left > 0; at++, left -= 8) {
      const width = Math.min(left, 8);
      this.put(header[0][at] >> (8 - width), width);
    }
    this.byteAligned = format.grammar.byteAligned;
  }

  /** Writes all the codes that come before the field's value. */
  event(field: number): void {
    let step = this.step.byField[field];
    if (step === undefined) throw misfit();
    this.put(step.bits, step.width + this.owed);
    if (step.counts !== false) step = this.count(step);
    this.owed = step.trail;
    this.step = step;
  }

  child(field: number, value: unknown): void {
    if (value === undefined) return;
    this.event(field);
    this.inside(this.step, value);
  }

  close(value: unknown): void {
    // Nothing may have shown yet that it is an object at all.
    if (this.step.index < 0 && (value as Fields)?.constructor !== Object)
      return this.element(value);
    this.endCode();
    this.leave();
  }

  protected endCode(): void {
    const { end } = this.step.next;
    if (end === undefined) throw misfit();
    this.put(end.bits, end.width + this.owed);
    if (end.counts !== false) this.count(end);
    this.owed = 0;
  }

  /** Writes the element that `step` has started. */
  protected inside(step: Step, value: unknown): void {
    this.enter(step);
    const { write } = step;
    if (write === undefined) this.element(value);
    else write(this as this & Writer, value as Fields);
  }

  protected enter(step: Step): void {
    const { depth, limits } = this;
    if (depth >= limits.depth) throw limitExceeded(limits, 'depth', 'element nesting');
    this.step = step.inner ?? this.format.grammar.enter(step);
    this.opened[depth] = step;
    this.depth = depth + 1;
  }

  protected end(): void {
    this.follow(this.step.next.end!);
    this.leave();
  }

  /** Writes a code of any width, and nothing else. */
  protected follow(step: Step): Step {
    this.code(step.code);
    return (this.step = step.counts ? this.count(step) : step);
  }

  protected escape(event: keyof Escapes, what: string): void {
    const { escapes, steps } = this.step.next;
    const second = escapes[event];
    if (!second) throw new ExiError('not-in-schema', `strict mode cannot carry ${what}`);
    this.code(steps.length);
    this.writeBits(second[0], second[1]);
  }

  /** An attribute that the type does not declare. */
  protected undeclared(uri: string, local: string, text: string): void {
    const state = this.step.next;
    const wildcard = state.wildcards.get(uri) ?? state.wildcards.get(undefined);
    if (wildcard) this.follow(wildcard);
    else this.escape('attribute', 'an undeclared attribute');
    const name = this.names.write(this, uri, local, wildcard?.uri !== undefined);
    const partition = this.format.grammar.names.partitionOf(name);
    if (partition < 0) throw refuse('an undeclared attribute');
    this.values.write(this, partition, text);
  }

  protected get names(): NameTable {
    return (this.lazyNames ??= new NameTable(this.format.grammar.names, this.limits));
  }

  private code(code: number): void {
    this.put(0, this.owed);
    this.owed = 0;
    this.writeBits(code, this.step.next.width);
  }

  private count(step: Step): Step {
    return count(step, (this.counters[this.depth] ??= []));
  }

  leave(): void {
    this.owed = 0;
    this.step = this.opened[--this.depth];
  }
}
