export interface ValueEntry {
  partition: number;
  localId: number;
  globalId: number;
}

/** The words of a record. Its characters follow, two to a word. */
const HASH = 0;
const NEXT = 1;
const PARTITION = 2;
const GLOBAL_ID = 3;
const LOCAL_ID_LOW = 4;
const LOCAL_ID_HIGH = 5;
const LENGTH = 6;
const CHARACTERS = 7;

/** No record starts at word 0, so 0 ends a chain. */
const FIRST_RECORD = 1;
const INITIAL_WORDS = 512;
const WORDS_PER_BUCKET = 16;

function recordSize(length: number): number {
  return CHARACTERS + ((length + 1) >> 1);
}

/**
 * A hash table of an encoder's values, in one array. In a large table each cache miss counts, and
 * a look-up here takes two where a Map of objects takes six. It also holds on to no substring,
 * which in V8 would keep the whole chunk of input alive.
 */
export class ValueIndex {
  /** Secret, so that input cannot be made to collide. It has no bearing on the bytes written. */
  private readonly seed = (Math.random() * 2 ** 32) | 0;
  private words = new Int32Array(INITIAL_WORDS);
  private buckets = new Int32Array(INITIAL_WORDS / WORDS_PER_BUCKET);
  /** Where each global identifier's record starts. */
  private readonly records: number[] = [];
  private end = FIRST_RECORD;
  private liveWords = 0;
  private readonly found: ValueEntry = { partition: 0, localId: 0, globalId: 0 };

  /** The result is valid until the next call. */
  find(value: string): ValueEntry | undefined {
    const size = this.stage(value);
    const { words, end, found } = this;
    const hash = words[end + HASH];
    for (let at = this.buckets[this.bucketOf(hash)]; at !== 0; at = words[at + NEXT]) {
      if (words[at + HASH] !== hash) continue;
      let word = LENGTH;
      while (word < size && words[at + word] === words[end + word]) word++;
      if (word < size) continue;
      const high = words[at + LOCAL_ID_HIGH];
      found.partition = words[at + PARTITION];
      found.globalId = words[at + GLOBAL_ID];
      found.localId = words[at + LOCAL_ID_LOW] + high * 2 ** 30;
      return found;
    }
    return undefined;
  }

  /** Adds the value that `find` last missed, in place of any that has this global identifier. */
  addMissed(partition: number, localId: number, globalId: number): void {
    const { words, records, end } = this;
    if (globalId < records.length) this.remove(records[globalId]);
    words[end + PARTITION] = partition;
    words[end + GLOBAL_ID] = globalId;
    words[end + LOCAL_ID_LOW] = localId % 2 ** 30;
    words[end + LOCAL_ID_HIGH] = localId / 2 ** 30;
    records[globalId] = end;
    this.liveWords += this.link();
  }

  /** Writes the value and its hash after the last record, and returns its size. */
  private stage(value: string): number {
    const { length } = value;
    const size = recordSize(length);
    if (this.end + size > this.words.length) this.rebuild(size);
    const { words, end } = this;
    let hash = this.seed ^ length;
    for (let index = 0, at = end + CHARACTERS; index < length; index += 2) {
      const second = index + 1 < length ? value.charCodeAt(index + 1) : 0;
      const word = value.charCodeAt(index) | (second << 16);
      words[at++] = word;
      hash = Math.imul(hash ^ (word & 0xffff), 0x9e3779b1);
      hash = Math.imul(hash ^ (hash >>> 15) ^ second, 0x85ebca6b);
      hash ^= hash >>> 13;
    }
    words[end + HASH] = hash;
    words[end + LENGTH] = length;
    return size;
  }

  private bucketOf(hash: number): number {
    return hash & (this.buckets.length - 1);
  }

  /** Makes the record at the end part of the table, and returns its size. */
  private link(): number {
    const { words, buckets, end } = this;
    const bucket = this.bucketOf(words[end + HASH]);
    words[end + NEXT] = buckets[bucket];
    buckets[bucket] = end;
    const size = recordSize(words[end + LENGTH]);
    this.end += size;
    return size;
  }

  private remove(record: number): void {
    const { words, buckets } = this;
    const bucket = this.bucketOf(words[record + HASH]);
    let before = buckets[bucket];
    if (before === record) buckets[bucket] = words[record + NEXT];
    else {
      while (words[before + NEXT] !== record) before = words[before + NEXT];
      words[before + NEXT] = words[record + NEXT];
    }
    this.liveWords -= recordSize(words[record + LENGTH]);
  }

  /** Moves the live records to an array that has as much room again. */
  private rebuild(extraWords: number): void {
    const { words: old, records } = this;
    let capacity = INITIAL_WORDS;
    while (capacity < 2 * this.liveWords + extraWords + FIRST_RECORD) capacity *= 2;
    const words = (this.words = new Int32Array(capacity));
    this.buckets = new Int32Array(capacity / WORDS_PER_BUCKET);
    this.end = FIRST_RECORD;
    for (let id = 0; id < records.length; id++) {
      const from = records[id];
      const size = recordSize(old[from + LENGTH]);
      for (let word = 0; word < size; word++) words[this.end + word] = old[from + word];
      records[id] = this.end;
      this.link();
    }
  }
}
