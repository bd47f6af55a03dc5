/** Objects to bits: what generated functions call. They take the common case, and keep no path. */

import { ExiError, quote, ValidationError } from '../common/errors.js';
import { DEFAULT_LIMITS, limitExceeded, type Limits } from '../common/limits.js';
import { createStack } from '../common/stack.js';
import { BitWriter } from '../exi/channel/bit-writer.js';
import { COOKIE } from '../exi/header/format.js';
import type { NameTable } from '../exi/tables/name-table.js';
import { writeLocalName, writeUri } from '../exi/tables/name-writer.js';
import type { Escapes, Fields, HeaderDefinition, Tables, Writer } from './definition.js';
import { count, unsupported, type Format, type Step } from './grammar.js';

/** Stands in until the careful way finds the cause. */
export function misfit(): Error {
  return new ValidationError('unexpected-content', 'the keys do not fit the schema');
}

export function refuse(what: string): Error {
  return unsupported(`the object has ${what}`, 'encodeObject');
}

export abstract class CodeWriter extends BitWriter implements Writer {
  values!: ReturnType<Tables['writer']>;
  limits = DEFAULT_LIMITS;
  step!: Step;
  protected format!: Format;
  /** The step that started each open element. */
  protected readonly opened = createStack<Step>();
  protected depth = 0;
  /** The width of the end of a simple element, which goes out with the next code. */
  private owed = 0;
  private readonly counters: number[][] = [];
  private names: NameTable | undefined = undefined;

  /** Writes a value that is not plainly valid, or throws. */
  abstract field(index: number, value: unknown): void;
  abstract element(value: unknown): void;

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
    this.names = undefined;
    this.depth = this.owed = 0;
    if (includeCookie) for (const byte of COOKIE) this.put(byte, 8);
    const bytes = header[0];
    const last = bytes.length - 1;
    const padding = -header[1] & 7;
    for (let index = 0; index < last; index++) this.put(bytes[index], 8);
    this.put(bytes[last] >> padding, 8 - padding);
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
    this.event(field);
    this.inside(this.step, value);
  }

  items(list: unknown): readonly unknown[] {
    if (Array.isArray(list)) return list;
    throw misfit();
  }

  close(value: unknown): void {
    const { step } = this;
    // Nothing has shown yet that it is an object at all.
    if (step.index < 0) return this.element(value);
    const { end } = step.next;
    if (end === undefined) throw misfit();
    this.put(end.bits, end.width + this.owed);
    if (end.counts !== false) this.count(end);
    this.leave();
  }

  /** Writes the element that `step` has started. */
  protected inside(step: Step, value: unknown): void {
    this.enter(step);
    const { write } = step;
    if (write === undefined) this.element(value);
    else write(this, value as Fields);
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
    if (!second) throw new ExiError('not-in-schema', `strict mode cannot carry ${what} here`);
    this.code(steps.length);
    this.writeBits(second[0], second[1]);
  }

  /** An attribute that the type does not declare. */
  protected undeclared(uri: string, local: string, text: string): void {
    const state = this.step.next;
    const wildcard = state.wildcards.get(uri) ?? state.wildcards.get(undefined);
    if (wildcard) this.follow(wildcard);
    else this.escape('attribute', 'an undeclared attribute');
    const partition = this.format.grammar.partitionOf(
      this.name(uri, local, wildcard?.uri !== undefined),
    );
    if (partition < 0) throw refuse(`the undeclared attribute ${quote(local)}`);
    this.values.write(this, partition, text);
  }

  protected name(uri: string, local: string, hasUri = false) {
    const names = (this.names ??= this.format.grammar.createNames(this.limits));
    return writeLocalName(
      this,
      names,
      hasUri ? names.findUri(uri)! : writeUri(this, names, uri),
      local,
    );
  }

  private code(code: number): void {
    this.put(0, this.owed);
    this.owed = 0;
    this.writeBits(code, this.step.next.width);
  }

  private count(step: Step): Step {
    return count(step, (this.counters[this.depth] ??= []));
  }

  private leave(): void {
    this.owed = 0;
    this.step = this.opened[--this.depth];
  }
}
