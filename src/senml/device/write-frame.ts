/** A template's values to a frame, through the general coder. */
import { toHex, type Bytes } from '../../common/bytes.js';
import { DEFLATE } from '../../exi/compression/deflate.js';
import { EventEncoder } from '../../exi/encoder/event-encoder.js';
import type { Attribute } from '../../exi/events.js';
import { isWithin, type ChangingField, type Field } from '../template/template.js';
import type { FieldValue, Scope, Values } from '../template/values.js';
import type { DeviceSchema } from './device-schema.js';
import { ELEMENTS, NAMES, type Form, type RepeatShape } from './shape.js';
import { enumerationOf } from './xsd.js';

export function writeFrame(device: DeviceSchema, values: Values, includeOptions?: boolean): Bytes {
  const writer = new FrameWriter(device.exiOptions(includeOptions), DEFLATE);
  writer.startForm(ELEMENTS.frame, device.shape.form, values.fields);
  for (const shape of device.shape.repeats) writer.repeat(shape, values.rounds.get(shape.repeat)!);
  writer.endElement();
  writer.endDocument();
  return writer.take();
}

function spell(field: Field, value: FieldValue): string {
  if (typeof value !== 'number') return field.kind === 'data' ? toHex(value) : value.join(' ');
  return field.kind === 'choice' ? enumerationOf(field)[value] : `${value}`;
}

class FrameWriter extends EventEncoder {
  /** What was last sent of each changing field. */
  private readonly last = new Map<Field, number>();

  /** Leaves the element open. */
  startForm(name: string, form: Form, scope: Scope): void {
    for (const { flag, plain, changing } of form) {
      if (flag && !scope.get(flag)) this.start(NAMES.absent(flag));
      else {
        const attribute = (field: Field) => ({
          uri: '',
          local: NAMES.attribute(field),
          value: spell(field, scope.get(field)!),
        });
        this.start(flag?.name ?? name, plain.map(attribute));
        for (const field of changing) this.change(field, scope, name === ELEMENTS.first);
      }
      if (flag) this.endElement();
    }
  }

  repeat({ repeat, form, hasSteps }: RepeatShape, scopes: Scope[]): void {
    this.start(repeat.name);
    scopes.forEach((scope, index) => {
      if (index === 0)
        return this.startForm(hasSteps ? ELEMENTS.first : ELEMENTS.round, form, scope);
      const isStep = hasSteps && this.isStep(form, scope);
      // The element before stays open for its steps.
      if (!isStep) this.endElement();
      this.startForm(isStep ? ELEMENTS.step : ELEMENTS.round, form, scope);
      if (isStep) this.endElement();
    });
    if (scopes.length > 0) this.endElement();
    this.endElement();
  }

  private isStep(form: Form, scope: Scope): boolean {
    const isUsual = (field: ChangingField) => isWithin(this.changeOf(field, scope), field.change);
    return form.every(
      ({ flag, changing }) => (flag && !scope.get(flag)) || changing.every(isUsual),
    );
  }

  private changeOf(field: ChangingField, scope: Scope): number {
    return (scope.get(field) as number) - (this.last.get(field) ?? 0);
  }

  private change(field: ChangingField, scope: Scope, isFirst: boolean): void {
    const change = this.changeOf(field, scope);
    this.last.set(field, scope.get(field) as number);
    const name = isWithin(change, field.change) ? NAMES.usual : NAMES.unusual;
    this.start(isFirst ? field.name : name(field));
    this.characters(`${change}`);
    this.endElement();
  }

  private start(local: string, attributes: Attribute[] = []): void {
    this.startElement({ uri: '', local, attributes, namespaces: [] });
  }
}
