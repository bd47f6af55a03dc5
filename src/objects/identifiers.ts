/** The values of xs:ID in one document are unique, and each xs:IDREF names one. */

import { quote, ValidationError } from '../common/errors.js';
import { NODE_SIZE, OutputMeter, type Limits } from '../common/limits.js';
import { splitItems } from '../exi/datatype/list.js';
import { withinAll, type Path } from './errors.js';
import type { ValueShape } from './value-shapes.js';

/** Whether the values of a shape, or the items of its list, are of xs:ID or of xs:IDREF. */
export function roleOf(shape: ValueShape): 'ID' | 'IDREF' | undefined {
  const item = shape.kind === 'list' ? shape.item : shape;
  const syntax = item.kind === 'string' ? item.syntax : undefined;
  return syntax === 'ID' || syntax === 'IDREF' ? syntax : undefined;
}

export class Identifiers {
  private readonly ids = new Set<string>();
  /** Where each reference that has no target yet first stood. */
  private readonly waiting = new Map<string, Path>();
  private readonly meter: OutputMeter;

  constructor(limits: Readonly<Limits>) {
    this.meter = new OutputMeter(limits, 'the list of xs:ID values');
  }

  /** For the text of a valid value. */
  add(role: 'ID' | 'IDREF', text: string, where: () => Path): void {
    const { ids, waiting } = this;
    for (const name of splitItems(text)) {
      if (role === 'ID') {
        if (ids.has(name)) {
          const reason = `the xs:ID ${quote(name)} is in the document twice`;
          throw new ValidationError('invalid-value', reason);
        }
        this.meter.hold(name.length + NODE_SIZE);
        ids.add(name);
        waiting.delete(name);
      } else if (!ids.has(name) && !waiting.has(name)) {
        const path = where();
        this.meter.hold(name.length + NODE_SIZE + path.length);
        waiting.set(name, path);
      }
    }
  }

  /** Only for a whole document, in which every value that may be an xs:ID has been added. */
  checkReferences(): void {
    for (const [name, path] of this.waiting) {
      const reason = `the xs:IDREF ${quote(name)} names no xs:ID of the document`;
      throw withinAll(new ValidationError('invalid-value', reason), path);
    }
  }
}
