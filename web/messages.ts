/** What passes between the page and its workers. Replies stay small, whatever the input's size. */

import { looseText, utf8 } from '../src/common/text-encodings.js';
import type { FieldCategory } from '../src/exi/channel/bit-reader.js';
import type { Field, InspectedEvent } from '../src/inspect/inspection.js';
import type { PairVerdict } from '../src/inspect/pairs.js';
import type { SizeOptions } from '../src/senml/size/target.js';

export type Content = string | Uint8Array;

export function toBytes(content: Content): Uint8Array {
  return typeof content === 'string' ? utf8(content) : content;
}

/** For searching and showing, so bytes that are no text do no harm. */
export function textOf(content: Content): string {
  return typeof content === 'string' ? content : looseText(content);
}

export function isBlank(content: Content): boolean {
  return (typeof content === 'string' ? content.trim() : content).length === 0;
}

/** The target namespace of an XSD. */
export function namespaceOf(schema: Content): string | undefined {
  return /targetNamespace\s*=\s*["']([^"']*)/.exec(textOf(schema))?.[1];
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

/** A file, or else all that a text box holds. */
export interface Part {
  name?: string;
  content: Content;
}

/** What a text box shows, or the parts that it stands for. */
export type Input = Content | Part[];

export function partsOf(input: Input): Part[] {
  return Array.isArray(input) ? input : [{ content: input }];
}

/** All that the user has given. Links hold it, so a change needs a new version in link.ts. */
export interface Work {
  input: Input;
  other: Input;
  isComparing: boolean;
  schemaFiles: NamedContent[];
  pastedSchema: Content;
  settings: Settings;
  /** The message that is shown. Without one, it is the first, or the first that differs from B's. */
  message?: number;
  /** The user's choice of schema for messages that several fit, by the message's index. */
  chosen: Readonly<Partial<Record<number, string>>>;
}

export const BLANK: Readonly<Work> = {
  input: '',
  other: '',
  isComparing: false,
  schemaFiles: [],
  pastedSchema: '',
  settings: {},
  message: undefined,
  chosen: {},
};

/** The fields that the user has selected. */
export type Marks = Partial<Record<Side, Target>>;

/** How the user looks at the work. Links hold this too. */
export interface View {
  marks: Marks;
  output: string;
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
  remedies?: Remedy[];
}

/** A button that changes the controls, chooses among the schemas that fit, or opens files. */
export interface Remedy {
  label: string;
  settings?: Settings;
  schema?: string;
  isInForce?: boolean;
  files?: { path: string; file: File }[];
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
  /** The file, or the place in a capture. */
  origin: string;
  problems: string[];
}

export type OutputKind =
  'hex' | 'c' | 'base64' | 'exi' | 'xml' | 'json' | 'object' | 'cbor' | 'fields';

export interface Compaction {
  stream: Uint8Array;
  options: SizeOptions;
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
  /** Each connection of a capture, in the direction of its first message. */
  connections: string[];
  message: number;
  isCaptured?: boolean;
  sizes: Size[];
  isPack: boolean;
  readings?: Readings;
  outputs: Partial<Record<Side, OutputKind[]>>;
  compaction?: Compaction;
  stream?: StreamView;
  otherStream?: StreamView;
  verdict?: { kind: PairVerdict; text: string; lines: string[] };
}

export const NOTHING: Readonly<Analysis> = {
  summary: '',
  notices: [],
  omittedNotices: 0,
  mains: [],
  messages: [],
  connections: [],
  message: 0,
  sizes: [],
  isPack: false,
  outputs: {},
};

/** The page's two workers each keep what the first task of their group was given. */
export interface Tasks {
  analyse(request: { work: Work; marks: Marks }): Analysis;
  choose(message: number): Analysis;
  page(place: { side: Side; number: number }): Page;
  output(request: { side: Side; kind: OutputKind }): Content;

  /** Gives the size as EXI, unless the pack cannot be compacted. */
  compact(compaction: Compaction): number | undefined;
  compactedOutput(kind: OutputKind): Content;
}

export type Reply = { result: unknown } | { failure: string };
