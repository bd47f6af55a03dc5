/** Records as XML elements (RFC 8428 section 7), for XML text and for the general EXI coder. */
import { locate, quote, SenmlError } from '../../common/errors.js';
import { setKey } from '../../common/javascript.js';
import { parseBoolean } from '../../exi/datatype/boolean.js';
import { parseNumber } from '../../exi/datatype/float.js';
import { isInteger } from '../../exi/datatype/integer.js';
import { isWhitespace } from '../../exi/datatype/whitespace.js';
import {
  XSI_NAMESPACE,
  type Attribute,
  type DocumentHandler,
  type StartTag,
} from '../../exi/events.js';
import { emptyPack, wrongType } from '../checks.js';
import { typeOfLabel, type FieldType, type SenmlRecord } from '../record.js';
import { roundingWarning, warning, type OnWarning } from '../warnings.js';
import { formatFlag } from './problems.js';

export const SENML_NAMESPACE = 'urn:ietf:params:xml:ns:senml';

/** What to add to an error that the layout of the 2015 draft would explain. */
function draftHint(): string {
  return `; this looks like the 2015 draft of SenML: read it with ${formatFlag('draft-02')}`;
}

/** Opens the root. The caller closes it with `endElement()` and `endDocument()`. */
export function startPack(handler: DocumentHandler): void {
  const uri = SENML_NAMESPACE;
  const namespaces = [{ prefix: '', uri }];
  handler.startElement({ uri, local: 'sensml', prefix: '', attributes: [], namespaces });
}

/** The text of a field that has passed `checkField`. */
export function fieldText(
  label: string,
  field: unknown,
  index: number,
  onWarning?: OnWarning,
): string {
  const value = typeof field === 'object' ? JSON.stringify(field) : String(field);
  if (typeof field !== 'string' && typeOfLabel(label) === undefined) {
    const message = `XML and EXI carry an unknown label's value as text, so it will come back as the string ${quote(value)}`;
    onWarning?.(warning('type-lost', message, index, label));
  }
  return value;
}

/** Writes a record that has passed `checkRecord`. */
export function writeRecord(
  handler: DocumentHandler,
  record: SenmlRecord,
  index: number,
  onWarning?: OnWarning,
): void {
  const attributes: Attribute[] = [];
  for (const label of Object.keys(record)) {
    const field = record[label];
    if (field === undefined) continue;
    const value = fieldText(label, field, index, onWarning);
    attributes.push({ uri: '', local: label, prefix: '', value });
  }
  try {
    const uri = SENML_NAMESPACE;
    handler.startElement({ uri, local: 'senml', prefix: '', attributes, namespaces: [] });
    handler.endElement();
  } catch (error) {
    throw locate(error, { record: index });
  }
}

function typedValue(label: string, type: FieldType | undefined, text: string): unknown {
  if (type === undefined || type === 'string') return text;
  const value = type === 'boolean' ? parseBoolean(text) : parseNumber(text);
  if (value === undefined) throw wrongType(label, type, text);
  if (type === 'boolean' || (type === 'number' && Number.isFinite(value))) return value;
  if (isInteger(text) && Number.isSafeInteger(value)) return value;
  throw wrongType(label, type, isInteger(text) || !Number.isFinite(value) ? value : text);
}

/** The fields that an element's attributes hold, with the types that `typeOf` gives them. */
export function fieldsOf(
  tag: StartTag,
  typeOf: (label: string) => FieldType | undefined,
  index: number | undefined,
  onWarning?: OnWarning,
  keepBadValues = false,
): SenmlRecord {
  const record: SenmlRecord = {};
  for (const { uri, local: label, value } of tag.attributes) {
    try {
      if (uri === '') {
        const typed = typedValue(label, typeOf(label), value);
        const isLarge = typeof typed === 'number' && Math.abs(typed) > Number.MAX_SAFE_INTEGER;
        const rounded = isLarge && roundingWarning(value, index, label);
        if (rounded) onWarning?.(rounded);
        setKey(record, label, typed);
      } else if (uri === SENML_NAMESPACE || label.endsWith('_')) {
        throw new SenmlError('invalid-label', 'a label is an attribute without a prefix');
      } else if (uri !== XSI_NAMESPACE) {
        const message = `an attribute in the namespace ${quote(uri)} is no label, and is left out`;
        onWarning?.(warning('attribute-ignored', message, index, label));
      }
    } catch (error) {
      if (!keepBadValues || uri !== '') throw locate(error, { record: index, label });
      setKey(record, label, value);
    }
  }
  return record;
}

/** Throws unless the tag is the named SenML element. Devices often leave the namespace out. */
export function expectElement(tag: StartTag, local: string | undefined, hint = ''): void {
  if (tag.local === local && (tag.uri === SENML_NAMESPACE || tag.uri === '')) return;
  const found = quote(tag.local) + (tag.local === local ? ` in namespace ${quote(tag.uri)}` : '');
  const expected = local ? `the element ${local} of ${SENML_NAMESPACE}` : 'no element in a record';
  throw new SenmlError('unexpected-element', `expected ${expected}, found ${found}${hint}`);
}

/** Handles all that SenML documents have besides elements. */
export abstract class ElementsOnly implements DocumentHandler {
  abstract startElement(tag: StartTag): void;
  abstract endElement(): void;

  characters(text: string): void {
    if (!isWhitespace(text)) {
      const reason = `SenML holds its fields in attributes, but found the text ${quote(text.trim())}`;
      throw new SenmlError('unexpected-text', reason);
    }
  }

  entityReference(name: string): void {
    this.characters(`&${name};`);
  }

  comment(): void {}
  processingInstruction(): void {}
  doctype(): void {}
  endDocument(): void {}
}

/** Turns the events of a SenML document into checked records, each at its end tag. */
export class RecordHandler extends ElementsOnly {
  private depth = 0;
  /** Records delivered so far. */
  count = 0;
  private record: SenmlRecord = {};

  constructor(
    private readonly onRecord: (record: SenmlRecord) => void,
    private readonly onWarning?: OnWarning,
    /** Leaves a value of the wrong type as text, for validation to report. */
    private readonly keepBadValues = false,
  ) {
    super();
  }

  /** Whether the root element has ended. */
  get isComplete(): boolean {
    return this.count > 0 && this.depth === 0;
  }

  startElement(tag: StartTag): void {
    const depth = this.depth++;
    if (depth > 0) {
      expectElement(tag, depth === 1 ? 'senml' : undefined);
      this.record = fieldsOf(tag, typeOfLabel, this.count, this.onWarning, this.keepBadValues);
      return;
    }
    expectElement(tag, 'sensml', tag.local === 'senml' ? draftHint() : '');
    for (const label of Object.keys(fieldsOf(tag, () => undefined, undefined, this.onWarning))) {
      const message = 'fields belong on senml elements, not on sensml';
      if (typeOfLabel(label) !== undefined || label.endsWith('_')) {
        throw new SenmlError('invalid-label', message, { label });
      }
      this.onWarning?.(
        warning('attribute-ignored', `${message}; it is left out`, undefined, label),
      );
    }
  }

  endElement(): void {
    if (--this.depth === 1) this.deliver(this.record);
    else if (this.count === 0) throw emptyPack();
  }

  deliver(record: SenmlRecord): void {
    this.count++;
    this.onRecord(record);
  }
}
