import type { SchemaData } from './grammar/schema-data.js';

export const SAVED_SCHEMA_FORMAT = 'exiguous-schema';
export const SAVED_SCHEMA_VERSION = 1;

/** A compiled schema. `JSON.stringify` gives its saved form, which `restoreSchema` reads. */
export class Schema {
  /** @internal */
  readonly data: SchemaData;

  /** @internal */
  constructor(data: SchemaData) {
    this.data = data;
  }

  toJSON(): { format: string; version: number } {
    return { format: SAVED_SCHEMA_FORMAT, version: SAVED_SCHEMA_VERSION, ...this.data };
  }
}
