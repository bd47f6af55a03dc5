import type { BitWriter } from '../channel/bit-writer.js';

export interface ValueEntry {
  partition: number;
  localId: number;
  globalId: number;
}

/** The words of a record. Its characters follow: four to a word if all are ASCII, or else two. */
const HASH = 0;
const PARTITION = 1;
const GLOBAL_ID = 2;
const LOCAL_ID_LOW = 3;
const LOCAL_ID_HIGH = 4;
/** Negative for a value that is not all ASCII. */
const LENGTH = 5;
const CHARACTERS = 6;

/** No record starts at word 0, so 0 marks a free slot. */
const FIRST_RECORD = 1;
const INITIAL_WORDS = 1024;
const INITIAL_SLOTS = 256;
/** Short arrays grow fourfold, as growing them is much of what a short document costs. */
const SHORT_ARRAY = 2 ** 16;

/** Strings come in so many inner forms that V8 would look the method up for each character. */
const { charCodeAt } = String.prototype;

function recordSize(length: number): number {
  return CHARACTERS + (length < 0 ? (1 - length) >> 1 : (length + 3) >> 2);
}

/** Two rounds, since after one a change to a word's top bits could be undone by the next word. */
function mix(hash: number, word: number): number {
  const first = Math.imul(hash ^ word, 0x9e3779b1);
  const second = Math.imul(first ^ (first >>> 15), 0x85ebca6b);
  return second ^ (second >>> 13);
}

/**
 * A hash table of an encoder's values, in two arrays. In a large table each cache miss counts, and
 * a look-up here takes two where a Map of objects takes six. It also holds on to no substring,
 * which in V8 would keep the whole chunk of input alive.
 */
export class ValueIndex {
  /** Secret, so that input cannot be made to collide. It has no bearing on the bytes written. */
  private readonly seed = (Math.random() * 2 ** 32) | 0;
  private words = new Int32Array(INITIAL_WORDS);
  /** Pairs of a hash and where its record starts, probed in turn. At most half are taken. */
  private slots = new Int32Array(2 * INITIAL_SLOTS);
  /** Where each global identifier's record starts. */
  private readonly records: number[] = [];
  private end = FIRST_RECORD;
  private liveWords = 0;
  private readonly found: ValueEntry = { partition: 0, localId: 0, globalId: 0 };

  /** The result is valid until the next call. */
  find(value: string): ValueEntry | undefined {
    const size = this.stage(value);
    const { words, slots, end, found } = this;
    const hash = words[end + HASH];
    const mask = slots.length - 2;
    for (let slot = hash & mask; slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
      if (slots[slot] !== hash) continue;
      const at = slots[slot + 1];
      let word = LENGTH;
      while (word < size && words[at + word] === words[end + word]) word++;
      if (word < size) continue;
      found.partition = words[at + PARTITION];
      found.globalId = words[at + GLOBAL_ID];
      found.localId = words[at + LOCAL_ID_LOW];
      if (words[at + LOCAL_ID_HIGH] > 0) found.localId += words[at + LOCAL_ID_HIGH] * 2 ** 30;
      return found;
    }
    return undefined;
  }

  /** Writes the value that `find` last missed as a String, unless it is not all ASCII. */
  writeMissed(writer: BitWriter, bias: number): boolean {
    const { words, end } = this;
    let left = words[end + LENGTH];
    if (left < 0) return false;
    writer.writeUnsigned(left + bias);
    for (let at = end + CHARACTERS; left > 0; left -= 4) {
      writer.put(words[at++], left < 4 ? 8 * left : 32);
    }
    return true;
  }

  /** Adds the value that `find` last missed, in place of any that has this global identifier. */
  addMissed(partition: number, localId: number, globalId: number): void {
    const { words, records, end } = this;
    if (globalId < records.length) this.remove(records[globalId]);
    words[end + PARTITION] = partition;
    words[end + GLOBAL_ID] = globalId;
    words[end + LOCAL_ID_LOW] = localId & (2 ** 30 - 1);
    words[end + LOCAL_ID_HIGH] = localId * 2 ** -30;
    records[globalId] = end;
    this.link(words[end + HASH], end);
    const size = recordSize(words[end + LENGTH]);
    this.end += size;
    this.liveWords += size;
    if (records.length * 4 > this.slots.length) this.growSlots();
  }

  /** Writes the value and its hash after the last record, and returns its size. */
  private stage(value: string): number {
    const { length } = value;
    if (this.end + recordSize(-length) > this.words.length) this.makeRoom(recordSize(-length));
    const { words, end } = this;
    let hash = this.seed ^ length;
    let at = end + CHARACTERS;
    let word = 0;
    for (let index = 0; index < length; index++) {
      const code = charCodeAt.call(value, index);
      if (code >= 0x80) return this.stageWide(value);
      word = (word << 8) | code;
      if ((index & 3) === 3) hash = mix(hash, (words[at++] = word));
    }
    if ((length & 3) !== 0)
      hash = mix(hash, (words[at++] = word & ((1 << (8 * (length & 3))) - 1)));
    words[end + HASH] = hash;
    words[end + LENGTH] = length;
    return at - end;
  }

  private stageWide(value: string): number {
    const { length } = value;
    const { words, end } = this;
    let hash = this.seed ^ length;
    let at = end + CHARACTERS;
    for (let index = 0; index < length; index += 2) {
      const second = index + 1 < length ? charCodeAt.call(value, index + 1) : 0;
      hash = mix(hash, (words[at++] = charCodeAt.call(value, index) | (second << 16)));
    }
    words[end + HASH] = hash;
    words[end + LENGTH] = -length;
    return at - end;
  }

  private link(hash: number, record: number): void {
    const { slots } = this;
    const mask = slots.length - 2;
    let slot = hash & mask;
    while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
    slots[slot] = hash;
    slots[slot + 1] = record;
  }

  /** The slots after the freed one are filled afresh, so that no probe ends too early. */
  private remove(record: number): void {
    const { words, slots } = this;
    const mask = slots.length - 2;
    let slot = words[record + HASH] & mask;
    while (slots[slot + 1] !== record) slot = (slot + 2) & mask;
    for (; slots[slot + 1] !== 0; slot = (slot + 2) & mask) {
      const other = slots[slot + 1];
      slots[slot + 1] = 0;
      if (other !== record) this.link(slots[slot], other);
    }
    this.liveWords -= recordSize(words[record + LENGTH]);
  }

  private growSlots(): void {
    const old = this.slots;
    this.slots = new Int32Array((old.length < SHORT_ARRAY ? 4 : 2) * old.length);
    for (let slot = 0; slot < old.length; slot += 2) {
      if (old[slot + 1] !== 0) this.link(old[slot], old[slot + 1]);
    }
  }

  /** Moves the live records to an array that has as much room again. */
  private makeRoom(extraWords: number): void {
    const { words: old, records } = this;
    const capacity = Math.max(
      Math.min(4 * old.length, SHORT_ARRAY),
      2 * this.liveWords + extraWords + FIRST_RECORD,
    );
    const words = (this.words = new Int32Array(capacity));
    if (this.end === FIRST_RECORD + this.liveWords) return words.set(old.subarray(0, this.end));
    this.slots.fill(0);
    this.end = FIRST_RECORD;
    for (let id = 0; id < records.length; id++) {
      const from = records[id];
      const size = recordSize(old[from + LENGTH]);
      for (let word = 0; word < size; word++) words[this.end + word] = old[from + word];
      this.link(old[from + HASH], (records[id] = this.end));
      this.end += size;
    }
  }
}
