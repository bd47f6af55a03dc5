import { ExiguousError, SenmlError, type Position } from '../../../common/errors.js';
import { limitExceeded, resolveLimits, type Limits } from '../../../common/limits.js';
import { isSpace, placeIn, TextChunkDecoder, type Place } from '../../../common/text.js';
import { checkRecord, emptyPack } from '../../checks.js';
import type { ProfileOptions, ReadOptions } from '../../options.js';
import type { SenmlRecord } from '../../record.js';
import { PackJoiner } from '../../rules/base-fields.js';
import { draftLayout, emptyInput, rootIsObject, trailingInput, truncated } from '../problems.js';
import type { RecordReader } from '../reader.js';
import { JsonParser, syntaxError } from './parser.js';

type Expecting = 'pack' | 'first-record' | 'record' | 'comma' | 'nothing';

function mayBeRounded(value: unknown): boolean {
  if (typeof value === 'number') return Math.abs(value) > Number.MAX_SAFE_INTEGER;
  return typeof value === 'object';
}

/** Finds where each record of the array ends, and leaves its content to `JSON.parse`. */
export class JsonRecordReader implements RecordReader {
  private readonly limits: Limits;
  private readonly decoder = new TextChunkDecoder();
  private expecting: Expecting = 'pack';
  private count = 0;
  private chunk = '';
  private chunkOrigin: Place = { line: 1, column: 1 };
  /** The current record's text from earlier chunks, and where that starts. */
  private held = '';
  private heldOrigin = this.chunkOrigin;
  /** Where the current record starts in this chunk. */
  private start = 0;
  private depth = 0;
  private colons = 0;
  private inString = false;
  private escaped = false;
  private isBare = false;

  constructor(
    private readonly onRecord: (record: SenmlRecord) => void,
    private readonly options: ReadOptions = {},
    /** With this, packs and bare records may follow each other. It is told where packs part. */
    private readonly onBoundary?: () => void,
  ) {
    this.limits = resolveLimits(options.limits);
  }

  write(input: string | Uint8Array): void {
    const chunk = typeof input === 'string' ? input : this.decoder.write(input);
    this.chunk = chunk;
    this.start = 0;
    for (let offset = 0; offset < chunk.length;) {
      if (this.depth > 0) offset = this.scanRecord(offset);
      else if (isSpace(chunk.charCodeAt(offset)) || !this.punctuation(offset)) offset++;
      else offset = this.scanRecord(offset);
    }
    if (this.depth > 0) {
      this.heldOrigin = this.origin();
      this.held = this.recordText(chunk.length);
    }
    this.chunkOrigin = placeIn(chunk, chunk.length, this.chunkOrigin);
  }

  end(): void {
    this.write(this.lastText());
    if (this.expecting === 'nothing') return;
    if (this.expecting === 'pack') throw emptyInput();
    try {
      if (this.depth > 0) this.parser(this.held).parse();
    } catch (error) {
      if (!(error instanceof SenmlError && error.code === 'truncated')) throw error;
    }
    throw truncated(this.count, this.chunkOrigin);
  }

  private lastText(): string {
    try {
      return this.decoder.end();
    } catch (error) {
      // Inside a record, a character that is cut short is just part of the cut.
      if (this.depth > 0) return '';
      throw error;
    }
  }

  /** Takes a character between records, and tells whether a record starts there. */
  private punctuation(offset: number): boolean {
    const character = this.chunk[offset];
    const { expecting } = this;
    const isBetween = !!this.onBoundary && (expecting === 'pack' || expecting === 'nothing');
    // Files that were joined may each have a byte order mark.
    if (isBetween && character === '\ufeff') return false;
    if (
      character === '{' &&
      (isBetween || expecting === 'record' || expecting === 'first-record')
    ) {
      this.isBare = isBetween;
      this.expecting = 'record';
      this.start = offset;
      this.colons = 0;
      return true;
    }
    if (expecting === 'comma' && character === ',') this.expecting = 'record';
    else if (expecting === 'comma' && character === ']') this.expecting = 'nothing';
    else if ((expecting === 'pack' || isBetween) && character === '[')
      this.expecting = 'first-record';
    else throw this.unexpected(offset);
    if (character !== ',') this.onBoundary?.();
    return false;
  }

  private unexpected(offset: number): SenmlError {
    const place: Position = placeIn(this.chunk, offset, this.chunkOrigin);
    const rest = this.chunk.slice(offset);
    if (this.expecting === 'nothing') {
      if (this.onBoundary) return syntaxError('a pack or a record', rest, place);
      return trailingInput(place, rest);
    }
    if (this.expecting === 'comma') return syntaxError('a comma or ]', rest, place);
    if (this.expecting === 'pack') {
      return rest[0] === '{' && !/^\{[_\s]*-?\d/.test(rest)
        ? rootIsObject(place)
        : syntaxError('an array of records', rest, place);
    }
    if (this.expecting === 'first-record' && rest[0] === ']') return emptyPack().at(place);
    place.record = this.count;
    if (rest[0] === '[') return draftLayout(place);
    return syntaxError(`a record (an object)${this.count ? ' after the comma' : ''}`, rest, place);
  }

  /** Reads on to the end of the record or of the chunk, and returns the offset after that. */
  private scanRecord(from: number): number {
    const { chunk } = this;
    let { depth, colons, inString, escaped } = this;
    let offset = from;
    do {
      const code = chunk.charCodeAt(offset++);
      if (inString) {
        // After a lost quote, the end of the record would never be found.
        if (code < 0x20) this.parser(this.recordText(offset)).parse();
        inString = escaped || code !== 0x22;
        escaped = !escaped && code === 0x5c;
      } else if (code === 0x22) inString = true;
      else if (code === 0x3a) colons++;
      else if (code === 0x7d || code === 0x5d) depth--;
      else if ((code === 0x7b || code === 0x5b) && ++depth >= this.limits.depth) {
        const place = placeIn(chunk, offset - 1, this.chunkOrigin);
        throw limitExceeded(this.limits, 'depth', 'the nesting of the JSON', place);
      }
    } while (depth > 0 && offset < chunk.length);
    this.depth = depth;
    this.colons = colons;
    this.inString = inString;
    this.escaped = escaped;
    if (depth === 0) this.deliver(this.recordText(offset));
    return offset;
  }

  private origin(): Place {
    return this.held ? this.heldOrigin : placeIn(this.chunk, this.start, this.chunkOrigin);
  }

  private recordText(end: number): string {
    if (this.held.length + end - this.start > this.limits.inputSize) {
      const position = { ...this.origin(), record: this.count };
      throw limitExceeded(this.limits, 'inputSize', 'the size of a record', position);
    }
    return this.held + this.chunk.slice(this.start, end);
  }

  private parser(text: string, options = this.options): JsonParser {
    const place = (offset: number) => placeIn(text, offset, this.origin());
    return new JsonParser(text, place, this.limits, options, this.count);
  }

  /** For text too short to pass a limit. As many keys as colons means that none was repeated. */
  private quickParse(text: string): unknown {
    if (this.options.tolerate) return undefined;
    if (text.length > Math.min(this.limits.digits, this.limits.listLength)) return undefined;
    try {
      const record = JSON.parse(text) as object;
      const values = Object.values(record);
      return values.length === this.colons && !values.some(mayBeRounded) ? record : undefined;
    } catch {
      return undefined;
    }
  }

  private deliver(text: string): void {
    const record = this.quickParse(text) ?? this.parser(text).parse();
    try {
      if (!this.options.tolerate) checkRecord(record, this.count, this.limits);
    } catch (error) {
      if (!(error instanceof ExiguousError)) throw error;
      const parser = this.parser(text, {});
      parser.parse();
      throw error.at(placeIn(text, parser.members.get(error.label ?? '') ?? 0, this.origin()));
    }
    if (this.isBare && Array.isArray((record as SenmlRecord).e)) throw rootIsObject(this.origin());
    this.held = '';
    this.count++;
    this.expecting = this.isBare ? 'nothing' : 'comma';
    this.onRecord(record as SenmlRecord);
  }
}

/** A pack or a record on each line. */
export class JsonLinesReader extends JsonRecordReader {
  constructor(onRecord: (record: SenmlRecord) => void, options: ReadOptions & ProfileOptions = {}) {
    const joiner = new PackJoiner(options);
    const onWritten = (record: SenmlRecord) => {
      // Applying or dropping a faulty record would hide the fault from validation.
      const joined = options.tolerate && !hasRightTypes(record) ? record : joiner.join(record);
      if (joined !== undefined) onRecord(joined);
    };
    super(onWritten, options, () => joiner.nextPack());
  }
}

function hasRightTypes(record: unknown): boolean {
  try {
    checkRecord(record, undefined);
    return true;
  } catch {
    return false;
  }
}
