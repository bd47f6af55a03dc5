import { locate } from '../../../common/errors.js';
import { limitExceeded } from '../../../common/limits.js';
import type { BitReader } from '../../../exi/channel/bit-reader.js';
import { bitWidth } from '../../../exi/channel/widths.js';
import type { ValueTableReader } from '../../../exi/tables/value-table-reader.js';
import { nonStrictLayout } from '../../generated/layout.js';
import { setField, type Pack, type SenmlRecord } from '../../record.js';
import { readFinite, readSafeInteger } from './fields.js';
import type { EventCode } from './layout.js';
import type { PackBudget } from './pack-budget.js';

/**
 * Reads fields and extension labels by the non-strict layout. It gives up, with undefined, at the
 * rest of what that grammar allows: text, other elements, namespaces and untyped values.
 */
export class NonStrictReader {
  /** The local names in no namespace: first the fields, then extensions. */
  private readonly names = nonStrictLayout.fields.map(({ label }) => label);
  private readonly distinctNames = new Set(this.names);

  constructor(
    private readonly reader: BitReader,
    private readonly strings: ValueTableReader,
    private readonly budget: PackBudget,
  ) {}

  readPack(): Pack | undefined {
    const { startPack, firstRecord, nextRecord, endPack } = nonStrictLayout;
    if (!this.matches([startPack, firstRecord])) return undefined;
    const pack: Pack = [];
    try {
      for (;;) {
        const record = this.readRecord();
        if (record === undefined) return undefined;
        this.budget.countRecord();
        pack.push(record);
        const code = this.reader.readBits(nextRecord.width);
        if (code !== nextRecord.code) return code === endPack.code ? pack : undefined;
      }
    } catch (error) {
      throw locate(error, { ...this.reader.location, record: pack.length });
    }
  }

  private readRecord(): SenmlRecord | undefined {
    const record: SenmlRecord = {};
    for (let state = 0; ;) {
      const { width, fieldCodes, endCode } = nonStrictLayout.states[state];
      const code = this.reader.readBits(width);
      if (code === endCode) return record;
      let id: number | undefined = fieldCodes.indexOf(code);
      if (id >= 0) state = id + 1;
      else {
        const [first, ...rest] = nonStrictLayout.extensionCodes[state];
        id = code === first.code && this.matches(rest) ? this.readExtensionName() : undefined;
        if (id === undefined || Object.hasOwn(record, this.names[id])) return undefined;
      }
      try {
        setField(record, this.names[id], this.readValue(id));
      } catch (error) {
        throw locate(error, { label: this.names[id] });
      }
    }
  }

  /** EXI 1.0 section 7.3.3: a known name is 0 and its identifier; a new one is spelled out. */
  private readExtensionName(): number | undefined {
    const { reader, names, distinctNames } = this;
    const fieldCount = nonStrictLayout.fields.length;
    const length = reader.readUnsigned() - 1;
    if (length < 0) {
      const id = reader.readBits(bitWidth(names.length));
      return id >= fieldCount && id < names.length ? id : undefined;
    }
    if (names.length - fieldCount >= reader.limits.stringTableSize) {
      throw limitExceeded(reader.limits, 'stringTableSize', 'the number of labels');
    }
    const name = reader.readCharacters(length);
    if (distinctNames.has(name)) return undefined;
    distinctNames.add(name);
    return names.push(name) - 1;
  }

  private readValue(id: number): unknown {
    const { reader, budget } = this;
    const label = budget.count(this.names[id]);
    switch (nonStrictLayout.fields.at(id)?.datatype) {
      case 'double':
        return readFinite(reader, label);
      case 'integer':
        return readSafeInteger(reader, label);
      case 'boolean':
        return reader.readBoolean();
      default:
        return budget.count(this.strings.read(reader, id));
    }
  }

  private matches(parts: readonly EventCode[]): boolean {
    return parts.every(({ code, width }) => this.reader.readBits(width) === code);
  }
}
