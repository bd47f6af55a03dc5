import { limitExceeded, resolveLimits, type Limits } from '../../../common/limits.js';
import { decodeText, placeIn } from '../../../common/text.js';
import { DEFLATE } from '../../../exi/compression/deflate.js';
import { EventDecoder } from '../../../exi/decoder/event-decoder.js';
import type { StartTag } from '../../../exi/events.js';
import { Schema } from '../../../exi/schema.js';
import { XmlReader } from '../../../xml/reader.js';
import { draft02SchemaData } from '../../generated/draft-02-schema.js';
import type { ReadOptions } from '../../options.js';
import type { FieldType, Pack, SenmlRecord } from '../../record.js';
import type { OnWarning } from '../../warnings.js';
import { CborItemReader } from '../cbor/read.js';
import { detectFormat } from '../detect.js';
import { ElementsOnly, expectElement, fieldsOf } from '../elements.js';
import { JsonParser } from '../json/parser.js';
import { readWhole, toBytes } from '../reader.js';
import { upgrade } from './upgrade.js';

/** Table 1 of the draft, from the key -6 on. */
// prettier-ignore
const CBOR_LABELS = [
  undefined, undefined, 'bu', 'bt', 'bn', 'ver', 'n', 'u', 'v', 'sv', 'bv', 's', 't', 'ut',
];

/** Its items are base objects and arrays of entries, which `upgrade` checks. */
class DraftCborReader extends CborItemReader {
  constructor(onItem: (item: SenmlRecord) => void, options: ReadOptions) {
    super(CBOR_LABELS, (item) => onItem(item as SenmlRecord), options);
  }
}

/** Its records lie at several depths, so a number belongs to the last key before it. */
class DraftJsonParser extends JsonParser {
  private lastKey: string | undefined;

  protected override key(object: object, depth: number): string {
    return (this.lastKey = super.key(object, depth));
  }

  protected override labelOfNumber(): string | undefined {
    return this.lastKey;
  }
}

function typeOfDraftLabel(label: string): FieldType | undefined {
  if (label === 'bv') return 'boolean';
  return ['v', 's', 't', 'ut', 'bt', 'ver'].includes(label) ? 'number' : undefined;
}

/** Collects `<senml bn=…><e n=…/></senml>` as a base object and its entries. */
class DraftHandler extends ElementsOnly {
  base: SenmlRecord = {};
  readonly entries: SenmlRecord[] = [];
  private depth = 0;

  constructor(
    private readonly limits: Limits,
    private readonly onWarning?: OnWarning,
  ) {
    super();
  }

  startElement(tag: StartTag): void {
    expectElement(tag, ['senml', 'e'][this.depth]);
    const fields = fieldsOf(tag, typeOfDraftLabel, this.entries.length, this.onWarning);
    if (this.depth++ === 0) this.base = fields;
    else if (this.entries.push(fields) > this.limits.listLength) {
      throw limitExceeded(this.limits, 'listLength', 'the number of entries');
    }
  }

  endElement(): void {
    this.depth--;
  }
}

function readRoot(input: string | Uint8Array, limits: Limits, onWarning?: OnWarning): unknown {
  const format = detectFormat(input);
  if (format === 'json') {
    const text = decodeText(input, limits);
    return new DraftJsonParser(text, (at) => placeIn(text, at), limits, { onWarning }).parse();
  }
  if (format === 'cbor') return readWhole(DraftCborReader, toBytes(input), { limits, onWarning });
  const handler = new DraftHandler(limits, onWarning);
  if (format === 'xml') {
    const reader = new XmlReader(handler, { limits });
    reader.write(input);
    reader.end();
  } else {
    const schema = new Schema(draft02SchemaData);
    const options = { schema, schemas: { a: schema }, strict: true, limits };
    new EventDecoder(options, handler, DEFLATE).end(toBytes(input));
  }
  return [handler.base, handler.entries];
}

/** Reads any representation of draft-jennings-core-senml-02 as a pack of RFC 8428. */
export function parseDraft02(input: string | Uint8Array, options: ReadOptions = {}): Pack {
  const limits = resolveLimits(options.limits);
  return upgrade(readRoot(input, limits, options.onWarning), limits, options.onWarning);
}
