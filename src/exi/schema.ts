import type { SchemaData } from './grammar/schema-data.js';

export const SAVED_SCHEMA_FORMAT = 'exiguous-schema';
export const SAVED_SCHEMA_VERSION = 3;

/** A compiled schema. `JSON.stringify` gives its saved form, which `restoreSchema` reads. */
export class Schema {
  /** @internal */
  readonly data: SchemaData;

  /** @internal */
  constructor(data: SchemaData) {
    this.data = data;
  }

  toJSON(): { format: string; version: number } {
    const { codingOnly, ...data } = this.data;
    delete data.createPattern;
    return { format: SAVED_SCHEMA_FORMAT, version: codingOnly ? 1 : SAVED_SCHEMA_VERSION, ...data };
  }
}
