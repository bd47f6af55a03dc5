/** EXI for a list of records, as data. `npm run generate` derives it from the XSD. */

import type { CodePart, Header } from '../../../codegen/model/model.js';

export type PlainAlignment = 'bit-packed' | 'byte-aligned';

interface FieldLayout {
  readonly label: string;
  readonly datatype: 'string' | 'double' | 'integer' | 'boolean';
}

/** The event codes of one state within a record. */
interface RecordState {
  readonly width: number;
  /** By index in `fields`; -1 for a field that can no longer come. */
  readonly fieldCodes: readonly number[];
  readonly endCode: number;
}

/**
 * A stream is a header, `startPack`, `firstRecord`, the records with `nextRecord` between them, and
 * `endPack`. A record is the code and value of each field it has, then the code of its end.
 */
export interface PackLayout {
  /** With the options and schemaId. */
  readonly headers: Readonly<Record<PlainAlignment, Header>>;
  readonly startPack: CodePart;
  readonly firstRecord: CodePart;
  readonly nextRecord: CodePart;
  readonly endPack: CodePart;
  /** In the order in which they are written. */
  readonly fields: readonly FieldLayout[];
  /** A record starts in `states[0]`, and is in `states[i + 1]` after `fields[i]`. */
  readonly states: readonly RecordState[];
}
