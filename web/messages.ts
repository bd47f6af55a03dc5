/** What passes between the page and its workers. Replies stay small, whatever the input's size. */

import { looseText, utf8 } from '../src/common/text-encodings.js';
import type { Comparison } from '../src/inspect/difference.js';
import type { FieldCategory } from '../src/exi/channel/bit-reader.js';
import type { Field, InspectedEvent } from '../src/inspect/inspection.js';
import type { SizeOptions } from '../src/senml/size/target.js';

export type Content = string | Uint8Array;

export function toBytes(content: Content): Uint8Array {
  return typeof content === 'string' ? utf8(content) : content;
}

/** For searching and showing, so bytes that are no text do no harm. */
export function textOf(content: Content): string {
  return typeof content === 'string' ? content : looseText(content);
}

/** The input, and what it is compared with. */
export type Side = 'input' | 'other';
export type Box = Side | 'schema';

export interface NamedContent {
  /** A file's name, or its path within a folder. */
  name: string;
  content: Content;
}

/** The name of what the schema's text box holds, among the files. */
export const PASTED_SCHEMA = 'the pasted XSD';

/** The values of the controls that are not at their default, by name. */
export type Settings = Readonly<Partial<Record<string, string>>>;

/** Which message is shown, and under which schema if several fit. */
export interface Choice {
  message: number;
  preferred?: string;
}

/** All that the user has given. Links hold it, so a change needs a new version in link.ts. */
export interface Work extends Choice {
  input: Content;
  /** Absent unless the page is comparing. */
  other?: Content;
  schemaFiles: NamedContent[];
  pastedSchema: Content;
  settings: Settings;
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
  /** The place in one of the text boxes. */
  caret?: { box: Box; line: number; column: number };
  /** Which stream it is about, if not the input. */
  side?: Side;
  target?: Target;
  event?: number;
  /** Buttons that change the controls, or the choice among schemas that fit. */
  remedies?: { label: string; settings?: Settings; preferred?: string }[];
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

type Shade = FieldCategory | 'undecoded';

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

export interface MessageRow {
  bytes: number;
  title: string;
  schema: string;
  problem?: string;
}

/** What the analysis gives; the compacted pack comes later, from the other worker. */
export type OutputKind =
  'hex' | 'c' | 'base64' | 'exi' | 'xml' | 'json' | 'object' | 'cbor' | 'fields' | 'other-hex';

export interface Compaction {
  stream: Uint8Array;
  options: SizeOptions;
}

export interface Compacted {
  json: string;
  exi: Uint8Array;
}

export interface Analysis {
  /** What the input was read as. */
  summary: string;
  notices: Notice[];
  omittedNotices: number;
  /** The schema files that no other imports, and the one that was used. */
  mains: string[];
  schemaName?: string;
  /** Empty unless the input holds several. The rest is about the one at `message`. */
  messages: MessageRow[];
  message: number;
  sizes: Size[];
  isPack: boolean;
  readings?: Readings;
  outputs: OutputKind[];
  compaction?: Compaction;
  stream?: StreamView;
  otherStream?: StreamView;
  verdict?: { kind: Comparison['verdict']; text: string; lines: string[] };
}

export const NOTHING: Readonly<Analysis> = {
  summary: '',
  notices: [],
  omittedNotices: 0,
  mains: [],
  messages: [],
  message: 0,
  sizes: [],
  isPack: false,
  outputs: [],
};

/** All but `analyse` and `compacted` are about the work that was analysed last. */
export interface Tasks {
  analyse(work: Work): Analysis;
  choose(choice: Choice): Analysis;
  page(place: { side: Side; number: number }): Page;
  output(kind: OutputKind): Content;
  compacted(compaction: Compaction): Compacted | undefined;
}

export type Reply = { result: unknown } | { failure: string };
