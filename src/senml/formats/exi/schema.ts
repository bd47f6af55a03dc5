/** The schema of RFC 8428 section 8. */
import { Schema } from '../../../exi/schema.js';
import { labels } from '../../generated/layout.js';
import { senmlSchemaData } from '../../generated/schema.js';

export function senmlSchema(): Schema {
  return new Schema(senmlSchemaData);
}

/** Whether strict EXI can carry the label. */
export function isSchemaLabel(label: string): boolean {
  return labels.includes(label);
}
