/** Bits to objects: what generated functions call. They take the common case, and keep no path. */

import type { ExiError } from '../common/errors.js';
import { createStack } from '../common/javascript.js';
import {
  AMPLIFICATION_GRACE,
  DEFAULT_LIMITS,
  limitExceeded,
  OutputMeter,
} from '../common/limits.js';
import { BitReader } from '../exi/channel/bit-reader.js';
import { cookieLength } from '../exi/header/format.js';
import { NameTable, type Name } from '../exi/tables/name-table.js';
import type { ValueTableReader } from '../exi/tables/value-table-reader.js';
import type { Fields, HeaderDefinition, Reader } from './definition.js';
import { count, UNSET, unsupported, type Format, type Step, type Type } from './grammar.js';

export function refuse(what = 'undeclared or wildcard content'): ExiError {
  return unsupported(`the stream is damaged or has ${what}`, 'decodeObject');
}

export abstract class CodeReader extends BitReader implements Reader {
  values: Pick<ValueTableReader, 'read'> = UNSET;
  step: Step = UNSET;
  /** Output that the meter has not seen. It is shown when that passes `unmetered`. */
  size = 0;
  protected format: Format = UNSET;
  /** The step that started each open element. */
  protected readonly opened = createStack<Step>();
  protected depth = 0;
  private unmetered = 0;
  private meter: OutputMeter | undefined = undefined;
  /** The width of the end of a simple element, which is read with the next code. */
  private owed = 0;
  private readonly counters: number[][] = [];
  private names: NameTable | undefined = undefined;

  constructor() {
    super(new Uint8Array(0), DEFAULT_LIMITS);
  }

  /** Goes on from wherever `next` stopped, to the end of the element. Returns its value. */
  protected abstract rest(value: Fields): unknown;

  /** Of the innermost open element. */
  get type(): Type {
    return this.opened[this.depth - 1].type!;
  }

  get partition(): number {
    const { partition } = this.step;
    return partition >= 0 ? partition : this.opened[this.depth - 1].partition;
  }

  /** Moves past the header, and any cookie, if `input` starts with it. */
  skipHeader(input: Uint8Array, [bytes, bitLength]: HeaderDefinition): boolean {
    const start = cookieLength(input);
    for (let at = 0; at < bytes.length; at++) {
      if (start + at >= input.length) throw this.truncated();
      const padding = Math.max(8 * at + 8 - bitLength, 0);
      if ((input[start + at] ^ bytes[at]) >> padding !== 0) return false;
    }
    this.cursor = start * 8 + bitLength;
    return true;
  }

  /** Starts a body. One that was left unfinished may have left its counters. */
  begin(format: Format): void {
    const { limits } = this;
    this.values = format.tables.reader(format, limits);
    this.format = format;
    this.byteAligned = format.grammar.byteAligned;
    this.names = this.meter = undefined;
    this.size = this.depth = this.owed = 0;
    this.unmetered = Math.min(limits.outputSize, AMPLIFICATION_GRACE);
  }

  next(): number {
    const { cursor, step: last } = this;
    const width = last.nextWidth + this.owed;
    const word = this.view.getInt32(cursor >>> 3) << (cursor & 7);
    // Two shifts, because one of 32 bits would be none. An end that is not zeros gives no step.
    let step = last.quickSteps[(word >>> 1) >> (31 - width)];
    if (step === undefined) return -1;
    const after = cursor + width + step.lead;
    if (((word << width) >>> 1) >> (31 - step.lead) !== 0 || after > this.end) return -1;
    this.cursor = after;
    if (step.counts !== false) step = this.count(step);
    if ((this.size += step.size) > this.unmetered) this.showMeter();
    this.owed = step.trail;
    this.step = step;
    return step.index;
  }

  child(): unknown {
    const { read } = this.enter();
    return read === undefined ? this.close({}) : read(this);
  }

  close(value: Fields): unknown {
    const result = this.step.key === '$end' ? value : this.rest(value);
    this.leave();
    return result;
  }

  leave(): void {
    this.step = this.opened[--this.depth];
  }

  /** Sees each Float that is past the safe integers, or not a number. It began at the bit `start`. */
  large?(value: number, start: number): void;

  /** Opens the element that the last step started, and returns that step. */
  protected enter(): Step {
    const { depth, limits, step } = this;
    if (depth >= limits.depth) throw limitExceeded(limits, 'depth', 'element nesting');
    this.step = step.inner ?? this.format.grammar.enter(step);
    this.depth = depth + 1;
    return (this.opened[depth] = step);
  }

  /** Reads a code of any width, and nothing else. */
  protected readEvent(): Step {
    if (this.readBits(this.owed) !== 0) throw refuse();
    this.owed = 0;
    const { steps, width, escapeSteps, escapeWidth, entry } = this.step.next;
    this.step = entry;
    const code = this.readBits(width);
    if (code < steps.length) {
      this.measure(steps[code].size);
      return (this.step = steps[code].counts ? this.count(steps[code]) : steps[code]);
    }
    if (code > steps.length || (escapeWidth < 0 && this.format.grammar.definition.strict)) {
      throw this.error('invalid-event-code', `no event has the code ${code}`);
    }
    const step = escapeWidth >= 0 && escapeSteps[this.readBits(escapeWidth)];
    if (!step) throw refuse();
    return step;
  }

  protected readName(uri: string | undefined): Name {
    return (this.names ??= new NameTable(this.format.grammar.names, this.limits)).read(this, uri);
  }

  /** The value of an attribute that its type does not declare. */
  protected readUndeclared(name: Name): string {
    const partition = this.format.grammar.names.partitionOf(name);
    if (partition < 0) throw refuse();
    const text = this.values.read(this, partition);
    this.size += name.local.length + name.uri.length + text.length;
    return text;
  }

  protected measure(size: number): void {
    if ((this.size += size) > this.unmetered) this.showMeter();
  }

  private count(step: Step): Step {
    return count(step, (this.counters[this.depth] ??= []));
  }

  private showMeter(): void {
    this.meter ??= new OutputMeter(this.limits, 'the decoded document', () => this.end / 8);
    this.meter.hold(this.size);
    this.size = this.unmetered = 0;
  }
}
