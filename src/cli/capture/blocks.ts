/** Joins the blocks of CoAP payloads (RFC 7959), and never those of different payloads. */

import { concatBytes } from '../../common/bytes.js';
import type { Packet } from '../../common/message.js';

/** EXCHANGE_LIFETIME of RFC 7252, 4.8.2: for so long, a message may be repeated or continued. */
export const LIFETIME_SECONDS = 247;

/** The size of the smallest block. Blocks are kept in such units, as their size may change. */
const UNIT = 16;

/** As many payloads as are kept in mind between two endpoints. */
const MOST_BODIES = 256;

/** A block that comes late has one of this many message IDs before that of the block it follows. */
const LATE_IDS = 16;

const MIXED = 'the blocks of this CoAP payload cannot be told from those of another';

/** What the blocks of one payload have in common, where they show it. */
const MARKS = ['resource', 'etag', 'format'] as const;

interface Marks {
  resource?: string;
  etag?: string;
  format?: number;
}

export interface Block extends Marks {
  /** The option's value: the number, a bit for more, and the size (RFC 7959, 2.2). */
  readonly option: number;
  readonly id: number;
  readonly token: string;
  readonly payload: Buffer;
  readonly isCut: boolean;
  readonly packet: Packet;
}

export interface Payload {
  readonly bytes: Uint8Array;
  readonly format?: number;
  readonly packet: Packet;
  readonly fault?: string;
}

const lacks = (what: string) => `the capture lacks ${what} of this CoAP payload`;
const sizeOf = ({ option }: Block) => 2 ** (4 + (option & 7));
const startOf = (block: Block) => ((block.option >> 4) * sizeOf(block)) / UNIT;
const endOf = (block: Block) => startOf(block) + Math.ceil(block.payload.length / UNIT);
const isLast = ({ option }: Block) => (option & 8) === 0;

function unitsOf(block: Block): [number, Buffer][] {
  const start = startOf(block);
  return Array.from({ length: endOf(block) - start }, (_, at) => [
    start + at,
    block.payload.subarray(at * UNIT, (at + 1) * UNIT),
  ]);
}

class Body {
  readonly tokens = new Set<string>();
  /** The unit after the highest that it has. */
  end = 0;
  /** It may have a foreign block: one came out of order, or with a token that is new or shared. */
  isGuessed = false;
  fault?: string;
  private readonly marks: Marks = {};
  private readonly units = new Map<number, Buffer>();
  private last: Block | undefined;

  constructor(public latest: Block) {}

  get isComplete(): boolean {
    return !!this.last && this.units.size === this.end;
  }

  matches(block: Block): boolean {
    return MARKS.every(
      (mark) => (this.marks[mark] ?? block[mark]) === (block[mark] ?? this.marks[mark]),
    );
  }

  agrees(block: Block): boolean {
    if (this.last ? endOf(block) > this.end : isLast(block) && endOf(block) < this.end)
      return false;
    return unitsOf(block).every(([at, unit]) => this.units.get(at)?.equals(unit) ?? true);
  }

  needs(block: Block): boolean {
    return (isLast(block) && !this.last) || unitsOf(block).some(([at]) => !this.units.has(at));
  }

  equals({ units }: Body): boolean {
    return (
      units.size === this.units.size &&
      [...units].every(([at, unit]) => this.units.get(at)?.equals(unit))
    );
  }

  add(block: Block): void {
    this.isGuessed ||= this.end > 0 && (startOf(block) < this.end || !this.tokens.has(block.token));
    for (const mark of MARKS)
      Object.assign(this.marks, { [mark]: block[mark] ?? this.marks[mark] });
    for (const [at, unit] of unitsOf(block)) this.units.set(at, unit);
    if (block.isCut || (!isLast(block) && block.payload.length % UNIT > 0)) {
      this.fault ??= lacks('the end of a packet');
    }
    this.tokens.add(block.token);
    this.end = Math.max(this.end, endOf(block));
    if (isLast(block)) this.last = block;
    this.latest = block;
  }

  toPayload(): Payload {
    const { last, latest, units } = this;
    const lack = last ? `a block before block ${last.option >> 4}` : 'the last block';
    const fault = this.fault ?? (this.isComplete ? undefined : lacks(lack));
    const bytes = concatBytes(fault ? [] : Array.from(units.keys(), (_, at) => units.get(at)!));
    return { bytes, format: this.marks.format, packet: latest.packet, fault };
  }
}

export function wholePayload({ payload, format, packet, isCut }: Block): Payload {
  return {
    bytes: payload,
    format,
    packet,
    fault: isCut ? lacks('the end of a packet') : undefined,
  };
}

/** The blocks from one endpoint to another. A payload is held while later blocks may bear on it. */
export class BlockJoiner {
  /** The one that grew last is last. */
  private readonly bodies = new Set<Body>();

  constructor(private readonly onPayload: (payload: Payload) => void) {}

  add(block: Block): void {
    for (const body of this.bodies) {
      const isFresh = block.packet.time - body.latest.packet.time < LIFETIME_SECONDS;
      if (isFresh && this.bodies.size < MOST_BODIES) break;
      this.close(body);
    }
    const related = [...this.bodies].filter((body) => body.matches(block));
    const body = startOf(block) === 0 ? this.begin(block, related) : this.choose(block, related);
    if (!body.needs(block)) return;
    body.add(block);
    this.bodies.delete(body);
    this.bodies.add(body);
  }

  end(): void {
    for (const body of this.bodies) this.close(body);
  }

  /** A first block starts a payload, unless later blocks have overtaken it. */
  private begin(block: Block, related: Body[]): Body {
    const overtaken = related.filter(
      (body) =>
        ((body.latest.id - block.id) & 0xffff) <= LATE_IDS &&
        !body.isComplete &&
        body.needs(block) &&
        body.agrees(block),
    );
    if (overtaken.length === 1) return overtaken[0];
    const fresh = new Body(block);
    for (const body of related.filter(({ tokens }) => tokens.has(block.token))) {
      const isRepeated = !body.isComplete && startOf(body.latest) === 0 && body.agrees(block);
      if (isRepeated) this.bodies.delete(body);
      else this.close(body);
      fresh.isGuessed ||= !isRepeated && !body.isComplete;
    }
    return fresh;
  }

  /** The token may change from block to block, but where it stays, it tells payloads apart. */
  private choose(block: Block, related: Body[]): Body {
    const own = related.filter(({ tokens }) => tokens.has(block.token)).at(-1);
    if (own?.agrees(block)) return own;
    if (own) {
      if (own.isGuessed) own.fault = MIXED;
      this.close(own);
    }
    const agreeing = related.filter((body) => body.agrees(block));
    const open = agreeing.filter((body) => body.needs(block));
    const next = open.filter(({ end }) => end === startOf(block));
    const rivals = next.length > 0 ? next : open;
    const chosen = rivals.pop() ?? agreeing.at(-1) ?? new Body(block);
    for (const rival of rivals.filter((body) => !body.equals(chosen))) {
      rival.fault = chosen.fault = MIXED;
      this.close(rival);
    }
    return chosen;
  }

  private close(body: Body): void {
    this.bodies.delete(body);
    this.onPayload(body.toPayload());
  }
}
