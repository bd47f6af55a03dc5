import { OptionError, quote } from '../common/errors.js';
import { resolveLimits, type LimitOptions, type Limits } from '../common/limits.js';
import type { ExpandedName, SchemaData } from './grammar/schema-data.js';
import { Schema } from './schema.js';

export type Alignment = 'bit-packed' | 'byte-aligned' | 'pre-compression';

export type EmptyValues = 'end-element' | 'characters';
export type TrailingBytes = 'error' | 'zeros' | 'ignore';

export interface Preserve {
  comments?: boolean;
  pis?: boolean;
  dtd?: boolean;
  prefixes?: boolean;
  lexicalValues?: boolean;
}

/** Both names are written `{uri}local`. */
export interface DatatypeRepresentation {
  type: string;
  representation: string;
}

/** The options of EXI 1.0 section 5.4, with the same defaults. */
export interface ExiOptions extends LimitOptions {
  /** Leave it out for schema-less EXI. */
  schema?: Schema | null;
  strict?: boolean;
  fragment?: boolean;
  compression?: boolean;
  alignment?: Alignment;
  preserve?: Preserve;
  /** The elements to write self-contained, as `{uri}local`. */
  selfContained?: readonly string[];
  blockSize?: number;
  valueMaxLength?: number;
  valuePartitionCapacity?: number;
  datatypeRepresentationMap?: readonly DatatypeRepresentation[];
  /** Write the options into the header. On by default when `schemaId` or `userData` is given. */
  includeOptions?: boolean;
  includeCookie?: boolean;
  /** `null` says that the stream is schema-less, and `''` that it uses the built-in types alone. */
  schemaId?: string | null;
  /** Elements of your own for the header, named `{uri}local`. */
  userData?: readonly { name: string; text: string }[];
  /** Write Canonical EXI. */
  canonical?: boolean;
  /** Move dateTime values that have a time zone to UTC. */
  utcTime?: boolean;
  /**
   * How a non-strict stream says that an element's value is empty: by ending the element at once
   * (the default), or by characters of length 0, as charging devices do. Decoders read both.
   */
  emptyValues?: EmptyValues;
}

export interface DecodeOptions extends ExiOptions {
  /** The schemas to choose from by the schemaId in a stream's header. */
  schemas?: Readonly<Record<string, Schema>> | ((schemaId: string) => Schema | undefined);
  /** What may follow the stream: nothing (`error`, the default), zero bytes, or anything. */
  trailingBytes?: TrailingBytes;
  /** Called when the input has ended, with the length of the EXI stream at its start. */
  onEnd?: (bytesRead: number) => void;
}

/** Options after checking, with every default filled in. */
export interface Settings {
  readonly schema: SchemaData | undefined;
  readonly strict: boolean;
  readonly fragment: boolean;
  readonly compression: boolean;
  readonly alignment: Alignment;
  /** Values travel in channels (section 9): compression or pre-compression. */
  readonly hasChannels: boolean;
  readonly preserve: Readonly<Required<Preserve>>;
  /**
   * Peers differ on whether an empty element has an empty CH event. Under a fidelity option the
   * event is kept, so that decoding and encoding again gives the peer's bytes.
   */
  readonly keepsEmptyText: boolean;
  readonly hasSelfContained: boolean;
  readonly selfContained: readonly ExpandedName[];
  readonly blockSize: number;
  /** Infinity when unbounded. */
  readonly valueMaxLength: number;
  readonly valuePartitionCapacity: number;
  readonly datatypeRepresentationMap: readonly DatatypeRepresentation[];
  readonly includeOptions: boolean;
  readonly includeCookie: boolean;
  readonly schemaId: string | null | undefined;
  readonly userData: readonly { name: ExpandedName; text: string }[];
  readonly canonical: boolean;
  readonly utcTime: boolean;
  readonly emptyValues: EmptyValues;
  readonly limits: Readonly<Limits>;
}

export const DEFAULT_BLOCK_SIZE = 1_000_000;
const MAX_UNSIGNED_INT = 0xffff_ffff;
const ALIGNMENTS = ['bit-packed', 'byte-aligned', 'pre-compression'] as const;
const EMPTY_VALUES = ['end-element', 'characters'] as const;
const TRAILING_BYTES = ['error', 'zeros', 'ignore'] as const;
const FIDELITY_OPTIONS = ['comments', 'pis', 'dtd', 'prefixes', 'lexicalValues'];
const NOTHING: readonly never[] = [];
const BUILTIN_TYPES_ONLY: SchemaData = {
  namespaces: [],
  elements: [],
  attributes: [],
  types: [],
  groups: [],
};

function invalid(option: string, expected: string): OptionError {
  return new OptionError('invalid-option', `the option ${option} must be ${expected}`);
}

function conflict(first: string, second: string): OptionError {
  return new OptionError('conflicting-options', `${first} cannot be used with ${second}`);
}

function flag(option: string, value: unknown): boolean {
  if (value !== undefined && typeof value !== 'boolean') throw invalid(option, 'true or false');
  return value === true;
}

/** The first of `choices` is the default. */
function choice<Choice>(
  option: string,
  value: Choice | undefined,
  choices: readonly Choice[],
): Choice {
  if (value === undefined) return choices[0];
  if (choices.includes(value)) return value;
  throw invalid(option, `one of ${choices.join(', ')}`);
}

function count(option: string, value: number | undefined, min: number, fallback: number): number {
  if (value === undefined || value === fallback) return fallback;
  if (Number.isInteger(value) && value >= min && value <= MAX_UNSIGNED_INT) return value;
  throw invalid(option, `a whole number from ${min} to ${MAX_UNSIGNED_INT}`);
}

function list<Item, Checked>(
  option: string,
  items: readonly Item[] | undefined,
  check: (item: Item | undefined) => Checked,
): readonly Checked[] {
  if (items === undefined) return NOTHING;
  if (!Array.isArray(items)) throw invalid(option, 'an array');
  return Array.from(items, check);
}

function expandedName(option: string, name: unknown): ExpandedName {
  if (typeof name === 'string' && /^\{[^]*\}[^{}]+$/.test(name)) return name;
  if (typeof name === 'string' && /^[^{}:\s]+$/.test(name)) return `{}${name}`;
  throw invalid(option, `made of names written {uri}local, not ${quote(String(name))}`);
}

function resolvePreserve(preserve: Preserve = {}): Settings['preserve'] {
  if (typeof preserve !== 'object' || preserve === null) throw invalid('preserve', 'an object');
  for (const key in preserve) {
    if (!FIDELITY_OPTIONS.includes(key)) {
      throw invalid('preserve', `made of ${FIDELITY_OPTIONS.join(', ')}, not ${quote(key)}`);
    }
  }
  return {
    comments: flag('preserve.comments', preserve.comments),
    pis: flag('preserve.pis', preserve.pis),
    dtd: flag('preserve.dtd', preserve.dtd),
    prefixes: flag('preserve.prefixes', preserve.prefixes),
    lexicalValues: flag('preserve.lexicalValues', preserve.lexicalValues),
  };
}

function resolveSchema({ schema, schemaId }: ExiOptions): SchemaData | undefined {
  if (schemaId != null && typeof schemaId !== 'string') throw invalid('schemaId', 'text or null');
  if (schema == null) return schemaId === '' ? BUILTIN_TYPES_ONLY : undefined;
  if (!(schema instanceof Schema)) {
    throw invalid('schema', 'what compileSchema, loadSchema or restoreSchema returned');
  }
  if (schemaId === null) throw conflict('schemaId null, which means schema-less,', 'a schema');
  if (schemaId === '' && schema.data.elements.length + schema.data.types.length > 0) {
    throw conflict('an empty schemaId, which means the built-in types alone,', 'a schema');
  }
  return schema.data;
}

/** The exclusions of section 5.4. */
function checkExclusions(settings: Settings): void {
  const { compression, alignment, preserve, hasSelfContained } = settings;
  if (compression && alignment !== 'bit-packed') {
    throw conflict('compression', `alignment ${alignment}`);
  }
  if (hasSelfContained && settings.hasChannels) {
    throw conflict('selfContained', compression ? 'compression' : 'alignment pre-compression');
  }
  if (!settings.strict) return;
  if (hasSelfContained) throw conflict('strict', 'selfContained');
  for (const option of ['comments', 'pis', 'dtd', 'prefixes'] as const) {
    if (preserve[option]) throw conflict('strict', `preserve.${option}`);
  }
}

export function resolveOptions(options: ExiOptions = {}): Settings {
  if (typeof options !== 'object' || options === null) throw invalid('argument', 'an object');
  const { schemaId } = options;
  const alignment = choice('alignment', options.alignment, ALIGNMENTS);
  const compression = flag('compression', options.compression);
  const selfContained = list('selfContained', options.selfContained, (name) =>
    expandedName('selfContained', name),
  );
  const userData = list('userData', options.userData, (item) => {
    if (typeof item?.text !== 'string') throw invalid('userData', 'a list of { name, text }');
    return { name: expandedName('userData', item.name), text: item.text };
  });
  const preserve = resolvePreserve(options.preserve);
  const emptyValues = choice('emptyValues', options.emptyValues, EMPTY_VALUES);
  const map = 'datatypeRepresentationMap';
  const settings: Settings = {
    schema: resolveSchema(options),
    strict: flag('strict', options.strict),
    fragment: flag('fragment', options.fragment),
    compression,
    alignment,
    hasChannels: compression || alignment === 'pre-compression',
    preserve,
    keepsEmptyText: !options.strict && !options.canonical && Object.values(preserve).includes(true),
    hasSelfContained: selfContained.length > 0,
    selfContained,
    blockSize: count('blockSize', options.blockSize, 1, DEFAULT_BLOCK_SIZE),
    valueMaxLength: count('valueMaxLength', options.valueMaxLength, 0, Infinity),
    valuePartitionCapacity: count(
      'valuePartitionCapacity',
      options.valuePartitionCapacity,
      0,
      Infinity,
    ),
    datatypeRepresentationMap: list(map, options[map], (entry) => ({
      type: expandedName(map, entry?.type),
      representation: expandedName(map, entry?.representation),
    })),
    includeOptions: flag(
      'includeOptions',
      options.includeOptions ?? (schemaId !== undefined || userData.length > 0),
    ),
    includeCookie: flag('includeCookie', options.includeCookie),
    schemaId,
    userData,
    canonical: flag('canonical', options.canonical),
    utcTime: flag('utcTime', options.utcTime),
    // Canonical EXI has no empty characters that the grammar does not require.
    emptyValues: options.canonical ? 'end-element' : emptyValues,
    limits: resolveLimits(options.limits),
  };
  checkExclusions(settings);
  return settings;
}

/** Checks the options that concern the end of a decoder's input. */
export function resolveTrailingBytes({ trailingBytes, onEnd }: DecodeOptions): TrailingBytes {
  if (onEnd !== undefined && typeof onEnd !== 'function') throw invalid('onEnd', 'a function');
  return choice('trailingBytes', trailingBytes, TRAILING_BYTES);
}
