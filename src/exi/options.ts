import { badOption, checkCallback, checkChoice, checkFlag } from '../common/arguments.js';
import { OptionError } from '../common/errors.js';
import { resolveLimits, type LimitOptions, type Limits } from '../common/limits.js';
import type { BitReader } from './channel/bit-reader.js';
import type { ExpandedName, SchemaData } from './grammar/schema-data.js';
import { Schema } from './schema.js';

export type Alignment = 'bit-packed' | 'byte-aligned' | 'pre-compression';

export type EmptyValues = 'end-element' | 'characters';
export type WhiteSpace = 'auto' | 'drop';
export type TrailingBytes = 'error' | 'zeros' | 'ignore';

export interface Preserve {
  comments?: boolean;
  pis?: boolean;
  dtd?: boolean;
  /** Left out, an xs:QName value that needs its prefix is refused. `false` accepts that loss. */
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
  /**
   * Write the options into the header. On by default with `schemaId`, `userData`, or a
   * `valueMaxLength` or `valuePartitionCapacity` above 0.
   */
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
  /**
   * White space between elements. The default keeps what may separate words and drops indentation.
   * `drop` drops it all, as EXIficient does.
   */
  whiteSpace?: WhiteSpace;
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
  /** Whether to refuse an xs:QName value that would lose its namespace. */
  readonly guardsQNames: boolean;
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
  readonly whiteSpace: WhiteSpace;
  readonly limits: Readonly<Limits>;
}

export const DEFAULT_BLOCK_SIZE = 1_000_000;
const MAX_UNSIGNED_INT = 0xffff_ffff;
export const ALIGNMENTS = ['bit-packed', 'byte-aligned', 'pre-compression'] as const;
export const EMPTY_VALUES = ['end-element', 'characters'] as const;
export const WHITE_SPACE = ['auto', 'drop'] as const;
export const TRAILING_BYTES = ['error', 'zeros', 'ignore'] as const;
export const FIDELITY_OPTIONS: readonly string[] = [
  'comments',
  'pis',
  'dtd',
  'prefixes',
  'lexicalValues',
];
const NOTHING: readonly never[] = [];
const BUILTIN_TYPES_ONLY: SchemaData = {
  namespaces: [],
  elements: [],
  attributes: [],
  types: [],
  groups: [],
};

function conflict(first: string, second: string): OptionError {
  return new OptionError('conflicting-options', `${first} cannot be used with ${second}`);
}

function count(option: string, value: number | undefined, min: number, fallback: number): number {
  if (value === undefined || value === fallback) return fallback;
  if (Number.isInteger(value) && value >= min && value <= MAX_UNSIGNED_INT) return value;
  throw badOption(option, `a whole number from ${min} to ${MAX_UNSIGNED_INT}`, value);
}

/**
 * A decoder that lacks such a bound numbers the strings differently, and takes one for another.
 * Under a bound of 0 the stream refers to no string, so any decoder reads it.
 */
function isBound(value: number): boolean {
  return value > 0 && value < Infinity;
}

function list<Item, Checked>(
  option: string,
  items: readonly Item[] | undefined,
  check: (item: Item | undefined) => Checked,
): readonly Checked[] {
  if (items === undefined) return NOTHING;
  if (!Array.isArray(items)) throw badOption(option, 'an array', items);
  return Array.from(items, check);
}

function expandedName(option: string, name: unknown): ExpandedName {
  if (typeof name === 'string' && /^\{[^]*\}[^{}]+$/.test(name)) return name;
  if (typeof name === 'string' && /^[^{}:\s]+$/.test(name)) return `{}${name}`;
  throw badOption(option, 'made of names written {uri}local', name);
}

function resolvePreserve(preserve: Preserve = {}): Settings['preserve'] {
  if (typeof preserve !== 'object' || preserve === null)
    throw badOption('preserve', 'an object', preserve);
  for (const key in preserve) {
    if (!FIDELITY_OPTIONS.includes(key)) {
      throw badOption('preserve', `made of ${FIDELITY_OPTIONS.join(', ')}`, key);
    }
  }
  return {
    comments: checkFlag('preserve.comments', preserve.comments),
    pis: checkFlag('preserve.pis', preserve.pis),
    dtd: checkFlag('preserve.dtd', preserve.dtd),
    prefixes: checkFlag('preserve.prefixes', preserve.prefixes),
    lexicalValues: checkFlag('preserve.lexicalValues', preserve.lexicalValues),
  };
}

function resolveSchema({ schema, schemaId }: ExiOptions): SchemaData | undefined {
  if (schemaId != null && typeof schemaId !== 'string')
    throw badOption('schemaId', 'text or null', schemaId);
  if (schema == null) return schemaId === '' ? BUILTIN_TYPES_ONLY : undefined;
  if (!(schema instanceof Schema)) {
    throw badOption('schema', 'what compileSchema, loadSchema or restoreSchema returned', schema);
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
  for (const option of FIDELITY_OPTIONS) {
    if (preserve[option as keyof Preserve] && option !== 'lexicalValues')
      throw conflict('strict', `preserve.${option}`);
  }
}

export function resolveOptions(options: ExiOptions = {}): Settings {
  if (typeof options !== 'object' || options === null)
    throw badOption('argument', 'an object', options);
  const { schemaId } = options;
  const alignment = checkChoice('alignment', options.alignment, ALIGNMENTS);
  const compression = checkFlag('compression', options.compression);
  const selfContained = list('selfContained', options.selfContained, (name) =>
    expandedName('selfContained', name),
  );
  const userData = list('userData', options.userData, (item) => {
    if (typeof item?.text !== 'string') throw badOption('userData', 'made of { name, text }', item);
    return { name: expandedName('userData', item.name), text: item.text };
  });
  const preserve = resolvePreserve(options.preserve);
  const emptyValues = checkChoice('emptyValues', options.emptyValues, EMPTY_VALUES);
  const valueMaxLength = count('valueMaxLength', options.valueMaxLength, 0, Infinity);
  const capacity = count('valuePartitionCapacity', options.valuePartitionCapacity, 0, Infinity);
  const needsHeader =
    schemaId !== undefined || userData.length > 0 || isBound(valueMaxLength) || isBound(capacity);
  const map = 'datatypeRepresentationMap';
  const schema = resolveSchema(options);
  const settings: Settings = {
    schema,
    strict: checkFlag('strict', options.strict),
    fragment: checkFlag('fragment', options.fragment),
    compression,
    alignment,
    hasChannels: compression || alignment === 'pre-compression',
    preserve,
    keepsEmptyText: !options.strict && !options.canonical && Object.values(preserve).includes(true),
    guardsQNames: schema !== undefined && options.preserve?.prefixes === undefined,
    hasSelfContained: selfContained.length > 0,
    selfContained,
    blockSize: count('blockSize', options.blockSize, 1, DEFAULT_BLOCK_SIZE),
    valueMaxLength,
    valuePartitionCapacity: capacity,
    datatypeRepresentationMap: list(map, options[map], (entry) => ({
      type: expandedName(map, entry?.type),
      representation: expandedName(map, entry?.representation),
    })),
    includeOptions: checkFlag('includeOptions', options.includeOptions ?? needsHeader),
    includeCookie: checkFlag('includeCookie', options.includeCookie),
    schemaId,
    userData,
    canonical: checkFlag('canonical', options.canonical),
    utcTime: checkFlag('utcTime', options.utcTime),
    // Canonical EXI has no empty characters that the grammar does not require.
    emptyValues: options.canonical ? 'end-element' : emptyValues,
    whiteSpace: checkChoice('whiteSpace', options.whiteSpace, WHITE_SPACE),
    limits: resolveLimits(options.limits),
  };
  checkExclusions(settings);
  return settings;
}

/** Checks the options that concern the end of a decoder's input. */
export function resolveTrailingBytes({ trailingBytes, onEnd }: DecodeOptions): TrailingBytes {
  checkCallback('onEnd', onEnd);
  return checkChoice('trailingBytes', trailingBytes, TRAILING_BYTES);
}

/** Refuses the `count` bytes that follow a stream, unless they are `allowed`. */
export function checkLeftOver(
  reader: BitReader,
  allowed: TrailingBytes,
  count: number,
  areZeros: boolean,
  what = 'document',
): void {
  if (count <= 0 || allowed === 'ignore' || (allowed === 'zeros' && areZeros)) return;
  const bytes = count === 1 ? '1 byte is' : `${count} bytes are`;
  throw reader.error('trailing-bytes', `${bytes} left over after the end of the ${what}`);
}
