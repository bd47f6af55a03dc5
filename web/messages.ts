/** What passes between the page and its workers. Replies stay small, whatever the input's size. */

import type { Alignment } from '../src/exi/options.js';
import type { FieldCategory } from '../src/exi/trace.js';
import type { Field, InspectedEvent } from '../src/inspect/inspection.js';

export interface SchemaFile {
  name: string;
  content: string | Uint8Array;
}

export interface Job {
  input: string | Uint8Array;
  /** The XSD, then the files that it may import. */
  schemas: SchemaFile[];
  layout: Alignment | 'compression';
  strict: boolean | undefined;
  dialect: 'rfc8428' | 'lwm2m' | 'draft-02';
}

/** A field, by the page that it starts on and its index in the whole stream. */
export interface Target {
  page: number;
  field: number;
}

export interface Notice {
  severity: 'error' | 'warning';
  message: string;
  /** The input around the place; `at` is the part at fault. */
  excerpt?: { before: string; at: string; after: string };
  /** The place in one of the two text boxes. */
  caret?: { box: 'input' | 'schema'; line: number; column: number };
  target?: Target;
  event?: number;
}

export interface Size {
  label: string;
  /** Undefined if the format cannot hold the input. */
  bytes: number | undefined;
}

export interface Plot {
  unit: string;
  /** Seconds since 1970, ascending. */
  times: number[];
  series: { name: string; values: (number | undefined)[] }[];
}

export interface Readings {
  plots: Plot[];
  /** Series beyond those that there is room for. */
  omitted: number;
}

export type Shade = FieldCategory | 'undecoded';

/** A field, or the undecoded rest, with its text shortened. */
export interface ShownField extends Omit<Field, 'category'> {
  index: number;
  category: Shade;
}

export interface ShownEvent extends InspectedEvent {
  index: number;
}

/** A part of the stream, with the fields that touch it and their events. */
export interface Page {
  number: number;
  count: number;
  /** The offset of `bytes`. */
  start: number;
  bytes: Uint8Array;
  fields: ShownField[];
  events: ShownEvent[];
}

export interface StreamView {
  description: string;
  options: string;
  totals: Partial<Record<Shade, number>>;
  page: Page;
  /** The field to select at first. */
  field: number;
}

export interface Analysis {
  /** What the input was read as. */
  summary: string;
  notices: Notice[];
  omittedNotices: number;
  sizes: Size[];
  canCompact: boolean;
  readings?: Readings;
  stream?: StreamView;
}

export interface Tasks {
  analyse(job: Job): Analysis;
  /** Of the stream that was analysed last. */
  page(number: number): Page;
  compactedSize(job: Job): number | undefined;
}

export type Reply = { result: unknown } | { failure: string };
