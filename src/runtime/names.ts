/** A module's table of names, for xsi:type and undeclared attributes. */

import { NameTable, type Name } from '../exi/tables/name-table.js';
import type { SchemaDefinition } from './definition.js';

/** The names that each stream starts with. */
export class SchemaNames extends NameTable {
  readonly byId: readonly Name[];

  constructor(private readonly schema: SchemaDefinition) {
    super();
    // Where only their number is given, names stand in that no stream can spell.
    this.byId = schema.names!.flatMap(([uri, locals]) =>
      this.declare(
        uri,
        typeof locals === 'number'
          ? Array.from({ length: locals }, (_, at) => `\ud800${at}`)
          : locals,
      ),
    );
  }

  /** Shared with the fields that have the name; -1 unless its values are known to be plain strings. */
  partitionOf({ uriId, id }: Name): number {
    const { names, partitions = [], typedAttributes } = this.schema;
    const isUnknown = typeof names![uriId]?.[1] === 'number';
    if (isUnknown || typedAttributes?.includes(id)) return -1;
    const known = id < this.byId.length ? partitions.indexOf(id) : -1;
    return known < 0 ? partitions.length + id : known;
  }
}
