import { BitWriter } from '../channel/bit-writer.js';
import { BlockWriter } from '../compression/block-writer.js';
import { writeHeader } from '../header/write-header.js';
import { resolveOptions, type ExiOptions, type Settings } from '../options.js';
import { BodyEncoder } from './body-encoder.js';
import { GrammarWriter } from './grammar-writer.js';

/** Canonical EXI has no cookie, and no DEFLATE, whose output differs between libraries. */
function canonicalize(settings: Settings): Settings {
  const alignment = settings.compression ? 'pre-compression' : settings.alignment;
  return { ...settings, includeCookie: false, compression: false, alignment };
}

/** Events to a whole EXI stream: header, then body. */
export class EventEncoder extends BodyEncoder {
  constructor(options: ExiOptions) {
    const resolved = resolveOptions(options);
    const settings = resolved.canonical ? canonicalize(resolved) : resolved;
    const writer = new BitWriter();
    writeHeader(writer, settings);
    const body = new GrammarWriter(writer, settings);
    if (settings.hasChannels) {
      body.block = new BlockWriter(body, settings.blockSize, settings.compression);
    }
    super(body, settings);
  }

  /** The whole bytes written since the last call. `endDocument` completes the last one. */
  take(): Uint8Array {
    return (this.body.block ?? this.body.writer).take();
  }
}
