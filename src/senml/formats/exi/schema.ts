/** The schema of RFC 8428 section 8. */
import { Schema } from '../../../exi/schema.js';
import { labels } from '../../generated/layout.js';
import { senmlSchemaData } from '../../generated/schema.js';

/** Made on first use, so that a bundle without the general coder leaves it out. */
let schema: Schema | undefined;

export function senmlSchema(): Schema {
  return (schema ??= new Schema(senmlSchemaData));
}

/** Whether strict EXI can carry the label. */
export function isSchemaLabel(label: string): boolean {
  return labels.includes(label);
}
