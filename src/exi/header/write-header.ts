import { OptionError } from '../../common/errors.js';
import { BitWriter } from '../channel/bit-writer.js';
import { isDefaultMapping } from '../datatype/description.js';
import { BodyEncoder } from '../encoder/body-encoder.js';
import { GrammarWriter } from '../encoder/grammar-writer.js';
import { EXI_NAMESPACE, XSI_NAMESPACE, type Attribute, type DocumentHandler } from '../events.js';
import { compareNames, splitName } from '../grammar/names.js';
import { DEFAULT_BLOCK_SIZE, resolveOptions, type ExiOptions, type Settings } from '../options.js';
import { COOKIE, DISTINGUISHING_BITS, isByteAligned, optionsDocumentSettings } from './format.js';

interface OptionElement {
  readonly uri: string;
  readonly local: string;
  readonly attributes?: Attribute[];
  readonly text?: string;
  readonly children?: Optional[];
}
type Optional = OptionElement | false;

function element(local: string, present: boolean, content?: Partial<OptionElement>): Optional {
  return present && { uri: EXI_NAMESPACE, local, ...content };
}

function group(local: string, children: Optional[]): Optional {
  return element(local, children.some(Boolean), { children });
}

function numeric(local: string, value: number, standard: number): Optional {
  return element(local, value !== standard, { text: `${value}` });
}

function userElement({ name, text }: Settings['userData'][number]): OptionElement {
  const { uri, local } = splitName(name);
  if (uri !== '' && uri !== EXI_NAMESPACE) return { uri, local, text };
  throw new OptionError('invalid-option', 'each name in userData needs a namespace of your own');
}

function canonicalMap({ datatypeRepresentationMap: map, preserve }: Settings) {
  if (preserve.lexicalValues) return [];
  // The first mapping of a type is the one in force.
  return map
    .filter(
      (entry) => map.find(({ type }) => type === entry.type) === entry && !isDefaultMapping(entry),
    )
    .sort((a, b) => compareNames(splitName(a.type), splitName(b.type)));
}

/** Under `canonical`, options take the one form that section 3 of Canonical EXI allows. */
export function resolveEncoderOptions(options: ExiOptions): Settings {
  const settings = resolveOptions(options);
  if (!settings.canonical) return settings;
  return {
    ...settings,
    includeCookie: false,
    compression: false,
    alignment: settings.compression ? 'pre-compression' : settings.alignment,
    blockSize: settings.hasChannels ? settings.blockSize : DEFAULT_BLOCK_SIZE,
    // A map that is agreed out of band is the decoder's too, so it must stay as it is.
    datatypeRepresentationMap: settings.includeOptions
      ? canonicalMap(settings)
      : settings.datatypeRepresentationMap,
  };
}

/** The document of appendix C, without the options that have their default. */
function optionsDocument(settings: Settings): OptionElement {
  const { alignment, preserve, schemaId } = settings;
  const map = settings.datatypeRepresentationMap.map(({ type, representation }) => [
    splitName(type),
    splitName(representation),
  ]);
  const nil = { uri: XSI_NAMESPACE, local: 'nil', value: 'true' };
  const children = [
    group('lesscommon', [
      group('uncommon', [
        ...settings.userData.map(userElement),
        group('alignment', [
          element('byte', alignment === 'byte-aligned'),
          element('pre-compress', alignment === 'pre-compression'),
        ]),
        element('selfContained', settings.hasSelfContained),
        numeric('valueMaxLength', settings.valueMaxLength, Infinity),
        numeric('valuePartitionCapacity', settings.valuePartitionCapacity, Infinity),
        ...map.map((pair) => group('datatypeRepresentationMap', pair)),
      ]),
      group(
        'preserve',
        (['dtd', 'prefixes', 'lexicalValues', 'comments', 'pis'] as const).map((option) =>
          element(option, preserve[option]),
        ),
      ),
      numeric('blockSize', settings.blockSize, DEFAULT_BLOCK_SIZE),
    ]),
    group('common', [
      element('compression', settings.compression),
      element('fragment', settings.fragment),
      element(
        'schemaId',
        schemaId !== undefined,
        schemaId === null ? { attributes: [nil] } : { text: schemaId },
      ),
    ]),
    element('strict', settings.strict),
  ];
  return { uri: EXI_NAMESPACE, local: 'header', children };
}

function emit(handler: DocumentHandler, option: OptionElement): void {
  const { uri, local, attributes = [], text = '', children = [] } = option;
  handler.startElement({ uri, local, attributes, namespaces: [] });
  if (text !== '') handler.characters(text);
  for (const child of children) if (child) emit(handler, child);
  handler.endElement();
}

/** Section 5. Leaves the writer in the alignment of the body. */
export function writeHeader(writer: BitWriter, settings: Settings): void {
  if (settings.includeCookie) for (const byte of COOKIE) writer.writeBits(byte, 8);
  writer.writeBits(DISTINGUISHING_BITS, 2);
  writer.writeBoolean(settings.includeOptions);
  // A final version, number 1.
  writer.writeBits(0, 5);
  if (settings.includeOptions) {
    // ED takes no bits here, and the body follows without padding.
    const own = optionsDocumentSettings(settings.limits);
    emit(new BodyEncoder(new GrammarWriter(writer, own), own), optionsDocument(settings));
  }
  if (!isByteAligned(settings)) return;
  writer.align();
  writer.byteAligned = true;
}

/** The header alone, padded with zeros, for generated encoders. */
export function encodeHeader(options: ExiOptions): { bytes: Uint8Array; bitLength: number } {
  const writer = new BitWriter();
  writeHeader(writer, resolveEncoderOptions(options));
  const { bitLength } = writer;
  writer.align();
  return { bytes: writer.take(), bitLength };
}
