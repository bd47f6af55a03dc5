import { limitExceeded, type Limits } from '../../../common/limits.js';
import type { BitWriter } from '../../../exi/channel/bit-writer.js';
import { bitWidth } from '../../../exi/channel/widths.js';
import { writeDouble } from '../../../exi/datatype/double.js';
import type { Attribute, StartTag } from '../../../exi/events.js';
import { compareNames } from '../../../exi/grammar/names.js';
import type { ValueTableWriter } from '../../../exi/tables/value-table-writer.js';
import { ElementsOnly } from '../elements.js';
import { nonStrictLayout } from '../../generated/layout.js';
import type { EventCode } from './layout.js';

/** Writes the elements of checked records by the non-strict layout, extension labels and all. */
export class NonStrictWriter extends ElementsOnly {
  /** The local names in no namespace, with their identifiers: first the fields, then extensions. */
  private readonly names = new Map(nonStrictLayout.fields.map(({ label }, id) => [label, id]));
  private recordCode = nonStrictLayout.firstRecord;
  private state = 0;

  constructor(
    private readonly writer: BitWriter,
    private readonly strings: ValueTableWriter,
    private readonly limits: Readonly<Limits>,
  ) {
    super();
    this.writeCode(nonStrictLayout.startPack);
  }

  startElement({ attributes }: StartTag): void {
    this.writeCode(this.recordCode);
    this.recordCode = nonStrictLayout.nextRecord;
    this.state = 0;
    for (const attribute of [...attributes].sort(compareNames)) {
      const id = this.names.get(attribute.local);
      if (id !== undefined && id < nonStrictLayout.fields.length) this.writeField(id, attribute);
      else this.writeExtension(id, attribute);
    }
  }

  endElement(): void {
    const { endCode, width } = nonStrictLayout.states[this.state];
    this.writer.writeBits(endCode, width);
  }

  endDocument(): void {
    this.writeCode(nonStrictLayout.endPack);
  }

  private writeField(field: number, { value }: Attribute): void {
    const { writer } = this;
    const { fieldCodes, width } = nonStrictLayout.states[this.state];
    writer.writeBits(fieldCodes[field], width);
    this.state = field + 1;
    switch (nonStrictLayout.fields[field].datatype) {
      case 'string':
        return this.strings.write(writer, field, value);
      case 'double':
        return writeDouble(writer, Number(value));
      case 'integer':
        return writer.writeInteger(Number(value));
      case 'boolean':
        return writer.writeBoolean(value === 'true');
    }
  }

  /** EXI 1.0 section 7.3.3: a known name is 0 and its identifier; a new one is spelled out. */
  private writeExtension(id: number | undefined, { local, value }: Attribute): void {
    const { writer, names, limits } = this;
    for (const part of nonStrictLayout.extensionCodes[this.state]) this.writeCode(part);
    if (id === undefined) {
      if (names.size - nonStrictLayout.fields.length >= limits.stringTableSize) {
        throw limitExceeded(limits, 'stringTableSize', 'the number of labels');
      }
      writer.writeString(local, 1);
      names.set(local, names.size);
    } else {
      writer.writeUnsigned(0);
      writer.writeBits(id, bitWidth(names.size));
    }
    this.strings.write(writer, id ?? names.size - 1, value);
  }

  private writeCode({ code, width }: EventCode): void {
    this.writer.writeBits(code, width);
  }
}
